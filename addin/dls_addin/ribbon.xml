<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="dlsTab" label="DLS">
        <group id="dlsPlan" label="Plan">
          <button id="dlsPlanOrders" label="Plan orders" size="large" imageMso="CalculateNow"
                  onAction="DlsRibbon.DlsPlanOrders" screentip="Plan orders"
                  supertip="Find the cheapest orders for this workbook. In a catalogue, the item whose row is selected also gets a Policy sheet."/>
        </group>
        <group id="dlsStart" label="Start">
          <button id="dlsNewWorkbook" label="New workbook" size="large" imageMso="FileNew"
                  onAction="DlsRibbon.DlsNewWorkbook" screentip="New workbook"
                  supertip="Open the template for one item."/>
          <button id="dlsNewCatalogue" label="New catalogue" size="large" imageMso="TableInsert"
                  onAction="DlsRibbon.DlsNewCatalogue" screentip="New catalogue"
                  supertip="Open the template for many items."/>
          <button id="dlsHelp" label="Help" size="large" imageMso="Help"
                  onAction="DlsRibbon.DlsHelp" screentip="Help" supertip="How to plan, and the formulas."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
