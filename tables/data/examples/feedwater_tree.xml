<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up feedwater system. Any one of its three pumps is enough. The parameters are means from nrc2020_priors.csv. -->
<opsa-mef>
  <define-fault-tree name="feedwater">
    <define-gate name="no-feedwater">
      <label>No feedwater for 24 hours</label>
      <or>
        <basic-event name="tank-leaks"/>
        <gate name="all-trains"/>
      </or>
    </define-gate>
    <define-gate name="all-trains">
      <label>All three trains fail</label>
      <and>
        <gate name="train-a"/>
        <gate name="train-b"/>
        <gate name="turbine-train"/>
      </and>
    </define-gate>
    <define-gate name="train-a">
      <label>Motor-driven train A fails</label>
      <or>
        <basic-event name="pump-a-start"/>
        <basic-event name="pump-a-run"/>
        <basic-event name="valve-a"/>
        <gate name="bus-a"/>
      </or>
    </define-gate>
    <define-gate name="bus-a">
      <label>Bus A has no power</label>
      <and>
        <basic-event name="offsite-power"/>
        <basic-event name="diesel-a"/>
      </and>
    </define-gate>
    <define-gate name="train-b">
      <label>Motor-driven train B fails</label>
      <or>
        <basic-event name="pump-b-start"/>
        <basic-event name="pump-b-run"/>
        <basic-event name="valve-b"/>
        <gate name="bus-b"/>
      </or>
    </define-gate>
    <define-gate name="bus-b">
      <label>Bus B has no power</label>
      <and>
        <basic-event name="offsite-power"/>
        <basic-event name="diesel-b"/>
      </and>
    </define-gate>
    <define-gate name="turbine-train">
      <label>The turbine-driven train fails</label>
      <or>
        <basic-event name="turbine-start"/>
        <basic-event name="turbine-run"/>
        <basic-event name="turbine-valve"/>
      </or>
    </define-gate>
    <define-CCF-group name="motor-pumps" model="beta-factor">
      <members><basic-event name="pump-a-start"/><basic-event name="pump-b-start"/></members>
      <distribution><parameter name="motor-pump-start"/></distribution>
      <factor level="2"><float value="0.04"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="tank-leaks"><float value="1e-7"/></define-basic-event>
    <define-basic-event name="offsite-power"><float value="0.1"/></define-basic-event>
    <define-basic-event name="pump-a-run">
      <exponential><parameter name="motor-pump-run"/><parameter name="mission"/></exponential>
    </define-basic-event>
    <define-basic-event name="valve-a"><parameter name="valve-open"/></define-basic-event>
    <define-basic-event name="diesel-a"><parameter name="diesel-start"/></define-basic-event>
    <define-basic-event name="pump-b-run">
      <exponential><parameter name="motor-pump-run"/><parameter name="mission"/></exponential>
    </define-basic-event>
    <define-basic-event name="valve-b"><parameter name="valve-open"/></define-basic-event>
    <define-basic-event name="diesel-b"><parameter name="diesel-start"/></define-basic-event>
    <define-basic-event name="turbine-start"><parameter name="turbine-pump-start"/></define-basic-event>
    <define-basic-event name="turbine-run">
      <exponential><parameter name="turbine-pump-run"/><parameter name="mission"/></exponential>
    </define-basic-event>
    <define-basic-event name="turbine-valve"><parameter name="valve-open"/></define-basic-event>
    <define-parameter name="mission" unit="hours"><float value="24"/></define-parameter>
    <define-parameter name="motor-pump-start"><float value="7.86e-4"/></define-parameter>
    <define-parameter name="motor-pump-run" unit="hours-1"><float value="4.86e-6"/></define-parameter>
    <define-parameter name="turbine-pump-start"><float value="6.68e-3"/></define-parameter>
    <define-parameter name="turbine-pump-run" unit="hours-1"><float value="8.2e-3"/></define-parameter>
    <define-parameter name="valve-open"><float value="2.74e-4"/></define-parameter>
    <define-parameter name="diesel-start"><float value="2.13e-3"/></define-parameter>
  </model-data>
</opsa-mef>
