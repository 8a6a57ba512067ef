<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="petrichroma" productName="petrichroma" productVersion="1" creationDateTime="2026-12-20T00:00:00"/>
  <contentHeader name="Mixer">
    <Comment>A batch is filled, stirred while it is heated, and drained.</Comment>
    <coordinateInfo>
      <fbd><scaling x="0" y="0"/></fbd>
      <ld><scaling x="0" y="0"/></ld>
      <sfc><scaling x="0" y="0"/></sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="Mixer" pouType="program">
        <interface>
          <inputVars>
            <variable name="start"><type><BOOL/></type></variable>
            <variable name="full"><type><BOOL/></type></variable>
            <variable name="warm"><type><BOOL/></type></variable>
          </inputVars>
          <outputVars>
            <variable name="inlet"><type><BOOL/></type></variable>
            <variable name="motor"><type><BOOL/></type></variable>
            <variable name="heater"><type><BOOL/></type></variable>
            <variable name="outlet"><type><BOOL/></type></variable>
          </outputVars>
        </interface>
        <body>
          <SFC>
            <step localId="1" name="Idle" initialStep="true" width="80" height="32">
              <position x="60" y="20"/>
              <connectionPointOut formalParameter=""><relPosition x="40" y="32"/></connectionPointOut>
              <connectionPointOutAction formalParameter=""><relPosition x="80" y="16"/></connectionPointOutAction>
            </step>
            <transition localId="2" width="20" height="2">
              <position x="90" y="74"/>
              <connectionPointIn><relPosition x="10" y="0"/><connection refLocalId="1"><position x="100" y="74"/><position x="100" y="52"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[start]]></xhtml:p></ST></inline></condition>
            </transition>
            <step localId="3" name="Fill" width="80" height="32">
              <position x="60" y="96"/>
              <connectionPointIn><relPosition x="40" y="0"/><connection refLocalId="2"><position x="100" y="96"/><position x="100" y="76"/></connection></connectionPointIn>
              <connectionPointOut formalParameter=""><relPosition x="40" y="32"/></connectionPointOut>
              <connectionPointOutAction formalParameter=""><relPosition x="80" y="16"/></connectionPointOutAction>
            </step>
            <actionBlock localId="4" width="140" height="28">
              <position x="160" y="98"/>
              <connectionPointIn><relPosition x="0" y="14"/><connection refLocalId="3"><position x="160" y="112"/><position x="140" y="112"/></connection></connectionPointIn>
              <action localId="0" qualifier="N"><relPosition x="0" y="0"/><reference name="inlet"/></action>
            </actionBlock>
            <transition localId="5" width="20" height="2">
              <position x="90" y="150"/>
              <connectionPointIn><relPosition x="10" y="0"/><connection refLocalId="3"><position x="100" y="150"/><position x="100" y="128"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[full]]></xhtml:p></ST></inline></condition>
            </transition>
            <simultaneousDivergence localId="6" width="280" height="3">
              <position x="100" y="172"/>
              <connectionPointIn><relPosition x="0" y="0"/><connection refLocalId="5"><position x="100" y="172"/><position x="100" y="152"/></connection></connectionPointIn>
              <connectionPointOut formalParameter=""><relPosition x="0" y="3"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="280" y="3"/></connectionPointOut>
            </simultaneousDivergence>
            <step localId="7" name="Stir" width="80" height="32">
              <position x="60" y="196"/>
              <connectionPointIn><relPosition x="40" y="0"/><connection refLocalId="6"><position x="100" y="196"/><position x="100" y="175"/></connection></connectionPointIn>
              <connectionPointOut formalParameter=""><relPosition x="40" y="32"/></connectionPointOut>
              <connectionPointOutAction formalParameter=""><relPosition x="80" y="16"/></connectionPointOutAction>
            </step>
            <actionBlock localId="8" width="140" height="28">
              <position x="160" y="198"/>
              <connectionPointIn><relPosition x="0" y="14"/><connection refLocalId="7"><position x="160" y="212"/><position x="140" y="212"/></connection></connectionPointIn>
              <action localId="0" qualifier="N"><relPosition x="0" y="0"/><reference name="motor"/></action>
            </actionBlock>
            <step localId="9" name="Heat" width="80" height="32">
              <position x="340" y="196"/>
              <connectionPointIn><relPosition x="40" y="0"/><connection refLocalId="6"><position x="380" y="196"/><position x="380" y="175"/></connection></connectionPointIn>
              <connectionPointOut formalParameter=""><relPosition x="40" y="32"/></connectionPointOut>
              <connectionPointOutAction formalParameter=""><relPosition x="80" y="16"/></connectionPointOutAction>
            </step>
            <actionBlock localId="10" width="140" height="28">
              <position x="440" y="198"/>
              <connectionPointIn><relPosition x="0" y="14"/><connection refLocalId="9"><position x="440" y="212"/><position x="420" y="212"/></connection></connectionPointIn>
              <action localId="0" qualifier="N"><relPosition x="0" y="0"/><reference name="heater"/></action>
            </actionBlock>
            <transition localId="11" width="20" height="2">
              <position x="370" y="250"/>
              <connectionPointIn><relPosition x="10" y="0"/><connection refLocalId="9"><position x="380" y="250"/><position x="380" y="228"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[warm]]></xhtml:p></ST></inline></condition>
            </transition>
            <step localId="12" name="Hot" width="80" height="32">
              <position x="340" y="272"/>
              <connectionPointIn><relPosition x="40" y="0"/><connection refLocalId="11"><position x="380" y="272"/><position x="380" y="252"/></connection></connectionPointIn>
              <connectionPointOut formalParameter=""><relPosition x="40" y="32"/></connectionPointOut>
              <connectionPointOutAction formalParameter=""><relPosition x="80" y="16"/></connectionPointOutAction>
            </step>
            <simultaneousConvergence localId="13" width="280" height="3">
              <position x="100" y="326"/>
              <connectionPointIn><relPosition x="0" y="0"/><connection refLocalId="7"><position x="100" y="326"/><position x="100" y="228"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="280" y="0"/><connection refLocalId="12"><position x="380" y="326"/><position x="380" y="304"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="0" y="3"/></connectionPointOut>
            </simultaneousConvergence>
            <transition localId="14" width="20" height="2">
              <position x="90" y="352"/>
              <connectionPointIn><relPosition x="10" y="0"/><connection refLocalId="13"><position x="100" y="352"/><position x="100" y="329"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[Stir.T >= T#300ms]]></xhtml:p></ST></inline></condition>
            </transition>
            <step localId="15" name="Drain" width="80" height="32">
              <position x="60" y="374"/>
              <connectionPointIn><relPosition x="40" y="0"/><connection refLocalId="14"><position x="100" y="374"/><position x="100" y="354"/></connection></connectionPointIn>
              <connectionPointOut formalParameter=""><relPosition x="40" y="32"/></connectionPointOut>
              <connectionPointOutAction formalParameter=""><relPosition x="80" y="16"/></connectionPointOutAction>
            </step>
            <actionBlock localId="16" width="140" height="28">
              <position x="160" y="376"/>
              <connectionPointIn><relPosition x="0" y="14"/><connection refLocalId="15"><position x="160" y="390"/><position x="140" y="390"/></connection></connectionPointIn>
              <action localId="0" qualifier="N"><relPosition x="0" y="0"/><reference name="outlet"/></action>
            </actionBlock>
            <transition localId="17" width="20" height="2">
              <position x="90" y="428"/>
              <connectionPointIn><relPosition x="10" y="0"/><connection refLocalId="15"><position x="100" y="428"/><position x="100" y="406"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[NOT full]]></xhtml:p></ST></inline></condition>
            </transition>
            <jumpStep localId="18" targetName="Idle" width="12" height="13">
              <position x="94" y="450"/>
              <connectionPointIn><relPosition x="6" y="0"/><connection refLocalId="17"><position x="100" y="450"/><position x="100" y="430"/></connection></connectionPointIn>
            </jumpStep>
          </SFC>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Site">
        <resource name="Cpu">
          <task name="Cyclic" priority="0" interval="T#100ms"><pouInstance name="Main" typeName="Mixer"/></task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
