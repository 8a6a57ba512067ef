<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="petrichroma" productName="petrichroma" productVersion="1" creationDateTime="2026-12-20T00:00:00"/>
  <contentHeader name="Alarm">
    <Comment>The tank alarm of alarm.st, after Moon and Powers (1992), as a ladder.</Comment>
    <coordinateInfo>
      <fbd><scaling x="0" y="0"/></fbd>
      <ld><scaling x="0" y="0"/></ld>
      <sfc><scaling x="0" y="0"/></sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="Alarm" pouType="program">
        <interface>
          <inputVars>
            <variable name="level_high"><type><BOOL/></type></variable>
            <variable name="temperature_high"><type><BOOL/></type></variable>
          </inputVars>
          <outputVars>
            <variable name="horn"><type><BOOL/></type></variable>
          </outputVars>
          <localVars>
            <variable name="HiL"><type><BOOL/></type></variable>
            <variable name="HiT"><type><BOOL/></type></variable>
            <variable name="L1"><type><BOOL/></type></variable>
            <variable name="L2"><type><BOOL/></type></variable>
            <variable name="Ack"><type><BOOL/></type></variable>
            <variable name="PB"><type><BOOL/></type></variable>
            <variable name="reset"><type><BOOL/></type></variable>
          </localVars>
          <tempVars>
            <variable name="next_horn"><type><BOOL/></type></variable>
            <variable name="next_Ack"><type><BOOL/></type></variable>
            <variable name="next_PB"><type><BOOL/></type></variable>
            <variable name="next_reset"><type><BOOL/></type></variable>
          </tempVars>
        </interface>
        <body>
          <LD>
            <comment localId="3" width="520" height="26">
              <position x="60" y="30"/>
              <content><xhtml:p><![CDATA[The ladder. All equations step together, so each result waits in a temporary.]]></xhtml:p></content>
            </comment>
            <contact localId="4" width="22" height="16">
              <position x="100" y="84"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="92"/><position x="43" y="92"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>L1</variable>
            </contact>
            <contact localId="5" width="22" height="16">
              <position x="100" y="126"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="134"/><position x="43" y="134"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>L2</variable>
            </contact>
            <contact localId="6" width="22" height="16">
              <position x="100" y="168"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="176"/><position x="43" y="176"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>horn</variable>
            </contact>
            <contact localId="7" negated="true" width="22" height="16">
              <position x="200" y="84"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="4"><position x="200" y="92"/><position x="122" y="92"/></connection><connection refLocalId="5"><position x="200" y="92"/><position x="156" y="92"/><position x="156" y="134"/><position x="122" y="134"/></connection><connection refLocalId="6"><position x="200" y="92"/><position x="156" y="92"/><position x="156" y="176"/><position x="122" y="176"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Ack</variable>
            </contact>
            <coil localId="8" width="22" height="16">
              <position x="520" y="84"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="7"><position x="520" y="92"/><position x="222" y="92"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_horn</variable>
            </coil>
            <contact localId="9" width="22" height="16">
              <position x="100" y="210"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="218"/><position x="43" y="218"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>PB</variable>
            </contact>
            <contact localId="10" width="22" height="16">
              <position x="100" y="252"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="260"/><position x="43" y="260"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Ack</variable>
            </contact>
            <contact localId="11" negated="true" width="22" height="16">
              <position x="200" y="210"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="9"><position x="200" y="218"/><position x="122" y="218"/></connection><connection refLocalId="10"><position x="200" y="218"/><position x="156" y="218"/><position x="156" y="260"/><position x="122" y="260"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>reset</variable>
            </contact>
            <coil localId="12" width="22" height="16">
              <position x="520" y="210"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="11"><position x="520" y="218"/><position x="222" y="218"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_Ack</variable>
            </coil>
            <comment localId="13" width="520" height="26">
              <position x="60" y="288"/>
              <content><xhtml:p><![CDATA[The operator]]></xhtml:p></content>
            </comment>
            <contact localId="14" width="22" height="16">
              <position x="100" y="342"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="350"/><position x="43" y="350"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>horn</variable>
            </contact>
            <coil localId="15" width="22" height="16">
              <position x="520" y="342"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="14"><position x="520" y="350"/><position x="122" y="350"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_PB</variable>
            </coil>
            <contact localId="16" negated="true" width="22" height="16">
              <position x="100" y="384"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="392"/><position x="43" y="392"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>HiL</variable>
            </contact>
            <contact localId="17" negated="true" width="22" height="16">
              <position x="200" y="384"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="16"><position x="200" y="392"/><position x="122" y="392"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>HiT</variable>
            </contact>
            <contact localId="18" negated="true" width="22" height="16">
              <position x="300" y="384"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="17"><position x="300" y="392"/><position x="222" y="392"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>PB</variable>
            </contact>
            <contact localId="19" width="22" height="16">
              <position x="400" y="384"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="18"><position x="400" y="392"/><position x="322" y="392"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Ack</variable>
            </contact>
            <coil localId="20" width="22" height="16">
              <position x="520" y="384"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="19"><position x="520" y="392"/><position x="422" y="392"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_reset</variable>
            </coil>
            <comment localId="21" width="520" height="26">
              <position x="60" y="420"/>
              <content><xhtml:p><![CDATA[The step]]></xhtml:p></content>
            </comment>
            <contact localId="22" width="22" height="16">
              <position x="100" y="474"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="482"/><position x="43" y="482"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_horn</variable>
            </contact>
            <coil localId="23" width="22" height="16">
              <position x="520" y="474"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="22"><position x="520" y="482"/><position x="122" y="482"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>horn</variable>
            </coil>
            <contact localId="24" width="22" height="16">
              <position x="100" y="516"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="524"/><position x="43" y="524"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_Ack</variable>
            </contact>
            <coil localId="25" width="22" height="16">
              <position x="520" y="516"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="24"><position x="520" y="524"/><position x="122" y="524"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Ack</variable>
            </coil>
            <contact localId="26" width="22" height="16">
              <position x="100" y="558"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="566"/><position x="43" y="566"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_PB</variable>
            </contact>
            <coil localId="27" width="22" height="16">
              <position x="520" y="558"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="26"><position x="520" y="566"/><position x="122" y="566"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>PB</variable>
            </coil>
            <contact localId="28" width="22" height="16">
              <position x="100" y="600"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="608"/><position x="43" y="608"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>next_reset</variable>
            </contact>
            <coil localId="29" width="22" height="16">
              <position x="520" y="600"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="28"><position x="520" y="608"/><position x="122" y="608"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>reset</variable>
            </coil>
            <contact localId="30" width="22" height="16">
              <position x="100" y="642"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="650"/><position x="43" y="650"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>HiL</variable>
            </contact>
            <coil localId="31" width="22" height="16">
              <position x="520" y="642"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="30"><position x="520" y="650"/><position x="122" y="650"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>L1</variable>
            </coil>
            <contact localId="32" width="22" height="16">
              <position x="100" y="684"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="692"/><position x="43" y="692"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>HiT</variable>
            </contact>
            <coil localId="33" width="22" height="16">
              <position x="520" y="684"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="32"><position x="520" y="692"/><position x="122" y="692"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>L2</variable>
            </coil>
            <contact localId="34" width="22" height="16">
              <position x="100" y="726"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="734"/><position x="43" y="734"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>level_high</variable>
            </contact>
            <coil localId="35" width="22" height="16">
              <position x="520" y="726"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="34"><position x="520" y="734"/><position x="122" y="734"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>HiL</variable>
            </coil>
            <contact localId="36" width="22" height="16">
              <position x="100" y="768"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="1"><position x="100" y="776"/><position x="43" y="776"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>temperature_high</variable>
            </contact>
            <coil localId="37" width="22" height="16">
              <position x="520" y="768"/>
              <connectionPointIn><relPosition x="0" y="8"/><connection refLocalId="36"><position x="520" y="776"/><position x="122" y="776"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>HiT</variable>
            </coil>
            <leftPowerRail localId="1" width="3" height="784">
              <position x="40" y="20"/>
              <connectionPointOut formalParameter=""><relPosition x="3" y="72"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="114"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="156"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="198"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="240"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="330"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="372"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="462"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="504"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="546"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="588"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="630"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="672"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="714"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="3" y="756"/></connectionPointOut>
            </leftPowerRail>
            <rightPowerRail localId="2" width="3" height="784">
              <position x="600" y="20"/>
              <connectionPointIn><relPosition x="0" y="72"/><connection refLocalId="8"><position x="600" y="92"/><position x="542" y="92"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="198"/><connection refLocalId="12"><position x="600" y="218"/><position x="542" y="218"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="330"/><connection refLocalId="15"><position x="600" y="350"/><position x="542" y="350"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="372"/><connection refLocalId="20"><position x="600" y="392"/><position x="542" y="392"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="462"/><connection refLocalId="23"><position x="600" y="482"/><position x="542" y="482"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="504"/><connection refLocalId="25"><position x="600" y="524"/><position x="542" y="524"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="546"/><connection refLocalId="27"><position x="600" y="566"/><position x="542" y="566"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="588"/><connection refLocalId="29"><position x="600" y="608"/><position x="542" y="608"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="630"/><connection refLocalId="31"><position x="600" y="650"/><position x="542" y="650"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="672"/><connection refLocalId="33"><position x="600" y="692"/><position x="542" y="692"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="714"/><connection refLocalId="35"><position x="600" y="734"/><position x="542" y="734"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="756"/><connection refLocalId="37"><position x="600" y="776"/><position x="542" y="776"/></connection></connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Site">
        <resource name="Cpu">
          <task name="Cyclic" priority="0" interval="T#100ms"><pouInstance name="Main" typeName="Alarm"/></task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
