<opsa-mef>
  <define-fault-tree name="train">
    <define-gate name="top"><or><gate name="pumps"/><basic-event name="valve"/></or></define-gate>
    <define-gate name="pumps"><and><basic-event name="pump-a"/><basic-event name="pump-b"/></and></define-gate>
    <define-basic-event name="pump-a"><parameter name="pump"/></define-basic-event>
    <define-basic-event name="pump-b"><parameter name="pump"/></define-basic-event>
    <define-basic-event name="valve"><exponential><float value="6e-8"/><float value="24"/></exponential></define-basic-event>
    <define-parameter name="pump"><float value="1e-3"/></define-parameter>
  </define-fault-tree>
</opsa-mef>
