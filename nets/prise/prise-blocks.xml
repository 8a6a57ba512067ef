<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="petrichroma" productName="petrichroma" productVersion="1" creationDateTime="2026-12-20T00:00:00"/>
  <contentHeader name="Prise">
    <Comment>The leak detection of prise.st as a block diagram. It is a reconstruction, and not the plant's logic.</Comment>
    <coordinateInfo>
      <fbd><scaling x="0" y="0"/></fbd>
      <ld><scaling x="0" y="0"/></ld>
      <sfc><scaling x="0" y="0"/></sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes>
      <dataType name="Scans"><baseType><subrangeSigned><range lower="0" upper="1201"/><baseType><INT/></baseType></subrangeSigned></baseType></dataType>
    </dataTypes>
    <pous>
      <pou name="Prise" pouType="program">
        <interface>
          <inputVars>
            <variable name="sg_level_high"><type><BOOL/></type></variable>
            <variable name="pressure_falling"><type><BOOL/></type></variable>
            <variable name="containment_normal"><type><BOOL/></type></variable>
            <variable name="temperature_low"><type><BOOL/></type></variable>
            <variable name="rods_down"><type><BOOL/></type></variable>
            <variable name="sg_delta_p"><type><BOOL/></type></variable>
            <variable name="sg_rap"><type><BOOL/></type></variable>
            <variable name="sg_inhibited"><type><BOOL/></type></variable>
            <variable name="pressure_low"><type><BOOL/></type></variable>
          </inputVars>
          <outputVars>
            <variable name="drain"><type><BOOL/></type></variable>
            <variable name="active"><type><BOOL/></type></variable>
          </outputVars>
          <localVars constant="true">
            <variable name="LEAK_TIME"><type><TIME/></type><initialValue><simpleValue value="T#30s"/></initialValue></variable>
            <variable name="LEVEL_TIME"><type><TIME/></type><initialValue><simpleValue value="T#20s"/></initialValue></variable>
            <variable name="CONTAINMENT_TIME"><type><TIME/></type><initialValue><simpleValue value="T#10s"/></initialValue></variable>
            <variable name="ISOLATION_TIME"><type><TIME/></type><initialValue><simpleValue value="T#60s"/></initialValue></variable>
            <variable name="DRAIN_TIME"><type><TIME/></type><initialValue><simpleValue value="T#2s"/></initialValue></variable>
          </localVars>
          <localVars>
            <variable name="reset_edge"><type><derived name="R_TRIG"/></type></variable>
            <variable name="leak"><type><derived name="RS"/></type></variable>
            <variable name="detected"><type><derived name="RS"/></type></variable>
            <variable name="inhibit"><type><derived name="SR"/></type></variable>
            <variable name="leak_delay"><type><derived name="TON"/></type></variable>
            <variable name="level_delay"><type><derived name="TON"/></type></variable>
            <variable name="containment_delay"><type><derived name="TON"/></type></variable>
            <variable name="drain_delay"><type><derived name="TON"/></type></variable>
            <variable name="isolation_pulse"><type><derived name="TP"/></type></variable>
            <variable name="observer"><type><derived name="Requirement"/></type></variable>
            <variable name="prise_event"><type><BOOL/></type></variable>
            <variable name="reset_event"><type><BOOL/></type></variable>
            <variable name="event_pending"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <FBD>
            <comment localId="1" width="960" height="26">
              <position x="20" y="10"/>
              <content><xhtml:p><![CDATA[Safety logic. The signals are those of Bartha, Voros, Jambor and Darvas (2012); the wiring and all times are ours.]]></xhtml:p></content>
            </comment>
            <inVariable localId="2" width="130" height="24">
              <position x="20" y="88"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>rods_down</expression>
            </inVariable>
            <block localId="3" typeName="R_TRIG" instanceName="reset_edge" width="70" height="45">
              <position x="190" y="70"/>
              <inputVariables>
                <variable formalParameter="CLK"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="2"><position x="190" y="100"/><position x="150" y="100"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <connector localId="4" name="reset" width="70" height="24">
              <position x="300" y="88"/>
              <connectionPointIn><relPosition x="0" y="12"/><connection refLocalId="3" formalParameter="Q"><position x="300" y="100"/><position x="260" y="100"/></connection></connectionPointIn>
            </connector>
            <continuation localId="5" name="reset" width="70" height="24">
              <position x="80" y="188"/>
              <connectionPointOut><relPosition x="70" y="12"/></connectionPointOut>
            </continuation>
            <inVariable localId="6" width="130" height="24">
              <position x="20" y="218"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>temperature_low</expression>
            </inVariable>
            <inVariable localId="7" width="130" height="24">
              <position x="20" y="248"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>pressure_low</expression>
            </inVariable>
            <block localId="8" typeName="OR" width="70" height="105">
              <position x="190" y="170"/>
              <inputVariables>
                <variable formalParameter="IN1"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="5"><position x="190" y="200"/><position x="150" y="200"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN2"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="6"><position x="190" y="230"/><position x="150" y="230"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN3"><connectionPointIn><relPosition x="0" y="90"/><connection refLocalId="7"><position x="190" y="260"/><position x="150" y="260"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="OUT"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="9" width="130" height="24">
              <position x="20" y="143"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>pressure_falling</expression>
            </inVariable>
            <block localId="10" typeName="RS" instanceName="leak" width="60" height="75">
              <position x="300" y="140"/>
              <inputVariables>
                <variable formalParameter="S"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="9"><position x="300" y="170"/><position x="280" y="170"/><position x="280" y="155"/><position x="150" y="155"/></connection></connectionPointIn></variable>
                <variable formalParameter="R1"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="8" formalParameter="OUT"><position x="300" y="200"/><position x="260" y="200"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q1"><connectionPointOut><relPosition x="60" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="11" width="100" height="24">
              <position x="345" y="223"/>
              <connectionPointOut><relPosition x="100" y="12"/></connectionPointOut>
              <expression>LEAK_TIME</expression>
            </inVariable>
            <block localId="12" typeName="TON" instanceName="leak_delay" width="70" height="75">
              <position x="490" y="140"/>
              <inputVariables>
                <variable formalParameter="IN"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="10" formalParameter="Q1"><position x="490" y="170"/><position x="360" y="170"/></connection></connectionPointIn></variable>
                <variable formalParameter="PT"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="11"><position x="490" y="200"/><position x="478" y="200"/><position x="478" y="235"/><position x="445" y="235"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
                <variable formalParameter="ET"><connectionPointOut><relPosition x="70" y="60"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="13" width="130" height="24">
              <position x="20" y="293"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>containment_normal</expression>
            </inVariable>
            <inVariable localId="14" width="150" height="24">
              <position x="295" y="323"/>
              <connectionPointOut><relPosition x="150" y="12"/></connectionPointOut>
              <expression>CONTAINMENT_TIME</expression>
            </inVariable>
            <block localId="15" typeName="TON" instanceName="containment_delay" width="70" height="75">
              <position x="490" y="275"/>
              <inputVariables>
                <variable formalParameter="IN"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="13"><position x="490" y="305"/><position x="150" y="305"/></connection></connectionPointIn></variable>
                <variable formalParameter="PT"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="14"><position x="490" y="335"/><position x="445" y="335"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
                <variable formalParameter="ET"><connectionPointOut><relPosition x="70" y="60"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="16" width="130" height="24">
              <position x="20" y="393"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_delta_p</expression>
            </inVariable>
            <inVariable localId="17" width="130" height="24">
              <position x="20" y="423"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_rap</expression>
            </inVariable>
            <block localId="18" typeName="AND" width="70" height="75">
              <position x="190" y="375"/>
              <inputVariables>
                <variable formalParameter="IN1"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="16"><position x="190" y="405"/><position x="150" y="405"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN2"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="17"><position x="190" y="435"/><position x="150" y="435"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="OUT"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="19" width="150" height="24">
              <position x="295" y="423"/>
              <connectionPointOut><relPosition x="150" y="12"/></connectionPointOut>
              <expression>ISOLATION_TIME</expression>
            </inVariable>
            <block localId="20" typeName="TP" instanceName="isolation_pulse" width="70" height="75">
              <position x="490" y="375"/>
              <inputVariables>
                <variable formalParameter="IN"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="18" formalParameter="OUT"><position x="490" y="405"/><position x="260" y="405"/></connection></connectionPointIn></variable>
                <variable formalParameter="PT"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="19"><position x="490" y="435"/><position x="445" y="435"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
                <variable formalParameter="ET"><connectionPointOut><relPosition x="70" y="60"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="21" width="130" height="24">
              <position x="20" y="493"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_inhibited</expression>
            </inVariable>
            <continuation localId="22" name="reset" width="70" height="24">
              <position x="380" y="523"/>
              <connectionPointOut><relPosition x="70" y="12"/></connectionPointOut>
            </continuation>
            <block localId="23" typeName="SR" instanceName="inhibit" width="70" height="75">
              <position x="490" y="475"/>
              <inputVariables>
                <variable formalParameter="S1"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="21"><position x="490" y="505"/><position x="150" y="505"/></connection></connectionPointIn></variable>
                <variable formalParameter="R"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="22"><position x="490" y="535"/><position x="450" y="535"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q1"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <block localId="24" typeName="AND" width="70" height="135">
              <position x="650" y="245"/>
              <inputVariables>
                <variable formalParameter="IN1"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="12" formalParameter="Q"><position x="650" y="275"/><position x="610" y="275"/><position x="610" y="170"/><position x="560" y="170"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN2"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="15" formalParameter="Q"><position x="650" y="305"/><position x="560" y="305"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN3" negated="true"><connectionPointIn><relPosition x="0" y="90"/><connection refLocalId="20" formalParameter="Q"><position x="650" y="335"/><position x="600" y="335"/><position x="600" y="405"/><position x="560" y="405"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN4" negated="true"><connectionPointIn><relPosition x="0" y="120"/><connection refLocalId="23" formalParameter="Q1"><position x="650" y="365"/><position x="620" y="365"/><position x="620" y="505"/><position x="560" y="505"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="OUT"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <outVariable localId="25" width="110" height="24">
              <position x="870" y="263"/>
              <connectionPointIn><relPosition x="0" y="12"/><connection refLocalId="24" formalParameter="OUT"><position x="870" y="275"/><position x="720" y="275"/></connection></connectionPointIn>
              <expression>active</expression>
            </outVariable>
            <inVariable localId="26" width="130" height="24">
              <position x="20" y="623"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_level_high</expression>
            </inVariable>
            <inVariable localId="27" width="150" height="24">
              <position x="295" y="653"/>
              <connectionPointOut><relPosition x="150" y="12"/></connectionPointOut>
              <expression>LEVEL_TIME</expression>
            </inVariable>
            <block localId="28" typeName="TON" instanceName="level_delay" width="70" height="75">
              <position x="490" y="605"/>
              <inputVariables>
                <variable formalParameter="IN"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="26"><position x="490" y="635"/><position x="150" y="635"/></connection></connectionPointIn></variable>
                <variable formalParameter="PT"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="27"><position x="490" y="665"/><position x="445" y="665"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
                <variable formalParameter="ET"><connectionPointOut><relPosition x="70" y="60"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <connector localId="29" name="armed" width="70" height="24">
              <position x="770" y="308"/>
              <connectionPointIn><relPosition x="0" y="12"/><connection refLocalId="24" formalParameter="OUT"><position x="770" y="320"/><position x="745" y="320"/><position x="745" y="275"/><position x="720" y="275"/></connection></connectionPointIn>
            </connector>
            <continuation localId="30" name="armed" width="70" height="24">
              <position x="565" y="568"/>
              <connectionPointOut><relPosition x="70" y="12"/></connectionPointOut>
            </continuation>
            <block localId="31" typeName="AND" width="70" height="75">
              <position x="650" y="575"/>
              <inputVariables>
                <variable formalParameter="IN1"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="30"><position x="650" y="605"/><position x="642" y="605"/><position x="642" y="580"/><position x="635" y="580"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN2"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="28" formalParameter="Q"><position x="650" y="635"/><position x="560" y="635"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="OUT"><connectionPointOut><relPosition x="70" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <continuation localId="32" name="reset" width="70" height="24">
              <position x="655" y="668"/>
              <connectionPointOut><relPosition x="70" y="12"/></connectionPointOut>
            </continuation>
            <block localId="33" typeName="RS" instanceName="detected" width="60" height="75">
              <position x="760" y="575"/>
              <inputVariables>
                <variable formalParameter="S"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="31" formalParameter="OUT"><position x="760" y="605"/><position x="720" y="605"/></connection></connectionPointIn></variable>
                <variable formalParameter="R1"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="32"><position x="760" y="635"/><position x="742" y="635"/><position x="742" y="680"/><position x="725" y="680"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q1"><connectionPointOut><relPosition x="60" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="34" width="90" height="24">
              <position x="760" y="668"/>
              <connectionPointOut><relPosition x="90" y="12"/></connectionPointOut>
              <expression>DRAIN_TIME</expression>
            </inVariable>
            <block localId="35" typeName="TON" instanceName="drain_delay" width="60" height="75">
              <position x="880" y="575"/>
              <inputVariables>
                <variable formalParameter="IN"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="33" formalParameter="Q1"><position x="880" y="605"/><position x="820" y="605"/></connection></connectionPointIn></variable>
                <variable formalParameter="PT"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="34"><position x="880" y="635"/><position x="865" y="635"/><position x="865" y="680"/><position x="850" y="680"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="60" y="30"/></connectionPointOut></variable>
                <variable formalParameter="ET"><connectionPointOut><relPosition x="60" y="60"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <outVariable localId="36" width="70" height="24">
              <position x="970" y="593"/>
              <connectionPointIn><relPosition x="0" y="12"/><connection refLocalId="35" formalParameter="Q"><position x="970" y="605"/><position x="940" y="605"/></connection></connectionPointIn>
              <expression>drain</expression>
            </outVariable>
            <comment localId="37" width="960" height="26">
              <position x="20" y="720"/>
              <content><xhtml:p><![CDATA[Observer: the requirement. It reads the nine inputs and nothing of the logic.]]></xhtml:p></content>
            </comment>
            <inVariable localId="38" width="130" height="24">
              <position x="20" y="798"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_level_high</expression>
            </inVariable>
            <inVariable localId="39" width="130" height="24">
              <position x="20" y="828"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>pressure_falling</expression>
            </inVariable>
            <inVariable localId="40" width="130" height="24">
              <position x="20" y="858"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>containment_normal</expression>
            </inVariable>
            <inVariable localId="41" width="130" height="24">
              <position x="20" y="888"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>temperature_low</expression>
            </inVariable>
            <inVariable localId="42" width="130" height="24">
              <position x="20" y="918"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>rods_down</expression>
            </inVariable>
            <inVariable localId="43" width="130" height="24">
              <position x="20" y="948"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_delta_p</expression>
            </inVariable>
            <inVariable localId="44" width="130" height="24">
              <position x="20" y="978"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_rap</expression>
            </inVariable>
            <inVariable localId="45" width="130" height="24">
              <position x="20" y="1008"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>sg_inhibited</expression>
            </inVariable>
            <inVariable localId="46" width="130" height="24">
              <position x="20" y="1038"/>
              <connectionPointOut><relPosition x="130" y="12"/></connectionPointOut>
              <expression>pressure_low</expression>
            </inVariable>
            <block localId="47" typeName="Requirement" instanceName="observer" width="240" height="285">
              <position x="190" y="780"/>
              <inputVariables>
                <variable formalParameter="sg_level_high"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="38"><position x="190" y="810"/><position x="150" y="810"/></connection></connectionPointIn></variable>
                <variable formalParameter="pressure_falling"><connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="39"><position x="190" y="840"/><position x="150" y="840"/></connection></connectionPointIn></variable>
                <variable formalParameter="containment_normal"><connectionPointIn><relPosition x="0" y="90"/><connection refLocalId="40"><position x="190" y="870"/><position x="150" y="870"/></connection></connectionPointIn></variable>
                <variable formalParameter="temperature_low"><connectionPointIn><relPosition x="0" y="120"/><connection refLocalId="41"><position x="190" y="900"/><position x="150" y="900"/></connection></connectionPointIn></variable>
                <variable formalParameter="rods_down"><connectionPointIn><relPosition x="0" y="150"/><connection refLocalId="42"><position x="190" y="930"/><position x="150" y="930"/></connection></connectionPointIn></variable>
                <variable formalParameter="sg_delta_p"><connectionPointIn><relPosition x="0" y="180"/><connection refLocalId="43"><position x="190" y="960"/><position x="150" y="960"/></connection></connectionPointIn></variable>
                <variable formalParameter="sg_rap"><connectionPointIn><relPosition x="0" y="210"/><connection refLocalId="44"><position x="190" y="990"/><position x="150" y="990"/></connection></connectionPointIn></variable>
                <variable formalParameter="sg_inhibited"><connectionPointIn><relPosition x="0" y="240"/><connection refLocalId="45"><position x="190" y="1020"/><position x="150" y="1020"/></connection></connectionPointIn></variable>
                <variable formalParameter="pressure_low"><connectionPointIn><relPosition x="0" y="270"/><connection refLocalId="46"><position x="190" y="1050"/><position x="150" y="1050"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="prise_event"><connectionPointOut><relPosition x="240" y="30"/></connectionPointOut></variable>
                <variable formalParameter="reset_event"><connectionPointOut><relPosition x="240" y="60"/></connectionPointOut></variable>
                <variable formalParameter="event_pending"><connectionPointOut><relPosition x="240" y="90"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <outVariable localId="48" width="110" height="24">
              <position x="490" y="798"/>
              <connectionPointIn><relPosition x="0" y="12"/><connection refLocalId="47" formalParameter="prise_event"><position x="490" y="810"/><position x="430" y="810"/></connection></connectionPointIn>
              <expression>prise_event</expression>
            </outVariable>
            <outVariable localId="49" width="110" height="24">
              <position x="490" y="828"/>
              <connectionPointIn><relPosition x="0" y="12"/><connection refLocalId="47" formalParameter="reset_event"><position x="490" y="840"/><position x="430" y="840"/></connection></connectionPointIn>
              <expression>reset_event</expression>
            </outVariable>
            <outVariable localId="50" width="110" height="24">
              <position x="490" y="858"/>
              <connectionPointIn><relPosition x="0" y="12"/><connection refLocalId="47" formalParameter="event_pending"><position x="490" y="870"/><position x="430" y="870"/></connection></connectionPointIn>
              <expression>event_pending</expression>
            </outVariable>
          </FBD>
        </body>
      </pou>
      <pou name="Requirement" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="sg_level_high"><type><BOOL/></type></variable>
            <variable name="pressure_falling"><type><BOOL/></type></variable>
            <variable name="containment_normal"><type><BOOL/></type></variable>
            <variable name="temperature_low"><type><BOOL/></type></variable>
            <variable name="rods_down"><type><BOOL/></type></variable>
            <variable name="sg_delta_p"><type><BOOL/></type></variable>
            <variable name="sg_rap"><type><BOOL/></type></variable>
            <variable name="sg_inhibited"><type><BOOL/></type></variable>
            <variable name="pressure_low"><type><BOOL/></type></variable>
          </inputVars>
          <outputVars>
            <variable name="prise_event"><type><BOOL/></type></variable>
            <variable name="reset_event"><type><BOOL/></type></variable>
            <variable name="event_pending"><type><BOOL/></type></variable>
          </outputVars>
          <localVars constant="true">
            <variable name="LEAK_SCANS"><type><INT/></type><initialValue><simpleValue value="600"/></initialValue></variable>
            <variable name="LEVEL_SCANS"><type><INT/></type><initialValue><simpleValue value="400"/></initialValue></variable>
            <variable name="CONTAINMENT_SCANS"><type><INT/></type><initialValue><simpleValue value="200"/></initialValue></variable>
            <variable name="ISOLATION_SCANS"><type><INT/></type><initialValue><simpleValue value="1200"/></initialValue></variable>
          </localVars>
          <localVars>
            <variable name="since_drop"><type><derived name="Scans"/></type></variable>
            <variable name="high_for"><type><derived name="Scans"/></type></variable>
            <variable name="normal_for"><type><derived name="Scans"/></type></variable>
            <variable name="settling"><type><derived name="Scans"/></type></variable>
            <variable name="rods_were_down"><type><BOOL/></type></variable>
            <variable name="was_isolated"><type><BOOL/></type></variable>
            <variable name="taken_out"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p><![CDATA[(* A reset is the moment at which the rods arrive at the bottom. *)
reset_event := rods_down AND NOT rods_were_down;
rods_were_down := rods_down;

(* 1. The pressure fell long enough ago, with no reset, start-up or shutdown since. *)
IF reset_event OR temperature_low OR pressure_low THEN since_drop := 0;
ELSIF (pressure_falling OR since_drop > 0) AND since_drop <= LEAK_SCANS THEN since_drop := since_drop + 1;
END_IF;

(* 2. The level has stayed high for longer than a sensor glitch lasts. *)
IF NOT sg_level_high THEN high_for := 0;
ELSIF high_for <= LEVEL_SCANS THEN high_for := high_for + 1;
END_IF;

(* 3. The containment pressure has stayed normal, so the water goes nowhere else. *)
IF NOT containment_normal THEN normal_for := 0;
ELSIF normal_for <= CONTAINMENT_SCANS THEN normal_for := normal_for + 1;
END_IF;

(* 4. The SG is not still settling after an isolation for another fault. *)
IF settling > 0 THEN settling := settling - 1;
ELSIF sg_delta_p AND sg_rap AND NOT was_isolated THEN settling := ISOLATION_SCANS;
END_IF;
was_isolated := sg_delta_p AND sg_rap;

(* 5. The operators have not taken the SG out since the last reset. *)
IF sg_inhibited THEN taken_out := TRUE;
ELSIF reset_event THEN taken_out := FALSE;
END_IF;

prise_event := since_drop > LEAK_SCANS AND high_for > LEVEL_SCANS
  AND normal_for > CONTAINMENT_SCANS AND settling = 0 AND NOT taken_out;
event_pending := prise_event OR (event_pending AND NOT reset_event);]]></xhtml:p>
          </ST>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Site">
        <resource name="Cpu">
          <task name="Cyclic" priority="0" interval="T#50ms"><pouInstance name="Main" typeName="Prise"/></task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
