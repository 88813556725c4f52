Attribute VB_Name = "DlsRibbon"
Option Explicit

Public Sub DlsPlanOrders(control As IRibbonControl)
    ThisWorkbook.RunMacro "plan_orders"
End Sub

Public Sub DlsNewWorkbook(control As IRibbonControl)
    ThisWorkbook.RunMacro "new_workbook"
End Sub

Public Sub DlsNewCatalogue(control As IRibbonControl)
    ThisWorkbook.RunMacro "new_catalogue"
End Sub

' In VBA, so that it still shows when Python does not start.
Public Sub DlsHelp(control As IRibbonControl)
    MsgBox "Click New workbook, type over the yellow cells, and click Plan orders. " & _
        "The Policy sheet shows the cheapest plan and why. For many items, start from New catalogue." & _
        vbNewLine & vbNewLine & _
        "Formulas (Windows): =DLS_OPTIMAL_COST(demand, order_cost, holding_cost, price_breaks, options), " & _
        "DLS_OPTIMAL_ORDERS, DLS_POLICY, DLS_COMPARE and DLS_PLAN_COST; for many items, DLS_PLAN_ITEMS. " & _
        "If one shows #VALUE!, DLS_CHECK on the same cells says why." & _
        vbNewLine & vbNewLine & _
        "If nothing happens, run this in a terminal: dls-addin doctor", vbInformation, "DLS"
End Sub
