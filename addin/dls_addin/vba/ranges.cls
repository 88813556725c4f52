' Reading a range for Python, which unpacks it in dls_udfs/packed_range.py. A question from here stays inside Excel,
' where one from Python would cross between processes.

Private Function Packed(ByVal Whole As Object, ByVal WithAbove As Boolean) As Variant
    Dim Part As Object, Exact As Variant, Formats As String, Above As Variant
    Dim FirstRow As Long, FirstColumn As Long, Down As Long, Across As Long, Place As Variant
    If Whole.Areas.Count > 1 Then Err.Raise 1000, , Whole.Address(False, False) & " is several ranges. Give one."
    FirstRow = Whole.Row
    FirstColumn = Whole.Column
    Down = Whole.Rows.Count
    Across = Whole.Columns.Count
    Place = Array(Whole.Worksheet.Name, FirstRow, FirstColumn, Down, Across)
    Set Part = Whole
    If CDbl(Down) * Across > 10000 Then
        CutToUse Whole, Down, Across
        If CDbl(Down) * Across > MostCells Then Err.Raise 1000, , Whole.Address(False, False) & " is past the limit of " & MostCells & " cells in use."
        Set Part = Whole.Resize(Down, Across)
    End If
    Exact = Part.Value2
    If IsArray(Exact) Then
        AddFormats Formats, Part, Exact, 1, 1, Down, Across
    Else
        Formats = "1 1 1 1 " & Part.NumberFormat
    End If
    If WithAbove And FirstRow > 1 And Across > 1 Then Above = RowAbove(Part, Across)
    Packed = Array("range", Place, Part.Value, Exact, Formats, Above)
End Function

' Leaves out what lies past the sheet's last cell. Whole columns and rows end at the first wide gap too.
Private Sub CutToUse(ByVal Whole As Object, ByRef Down As Long, ByRef Across As Long)
    Dim Sheet As Object, Used As Object, IsOpenBelow As Boolean, IsOpenRight As Boolean, Seen As Long
    Set Sheet = Whole.Worksheet
    Set Used = Sheet.UsedRange
    IsOpenBelow = (Whole.Row + Down - 1 = Sheet.Rows.Count)
    IsOpenRight = (Whole.Column + Across - 1 = Sheet.Columns.Count)
    Down = Within(Used.Row + Used.Rows.Count - Whole.Row, Down)
    Across = Within(Used.Column + Used.Columns.Count - Whole.Column, Across)
    Do While IsOpenBelow And Seen + StrayGap < Down
        If IsBlank(Whole.Cells(Seen + 1, 1).Resize(StrayGap, Across)) Then Down = Within(Seen, Down)
        Seen = Seen + StrayGap
    Loop
    Seen = 0
    Do While IsOpenRight And Seen + StrayGap < Across
        If IsBlank(Whole.Cells(1, Seen + 1).Resize(Down, StrayGap)) Then Across = Within(Seen, Across)
        Seen = Seen + StrayGap
    Loop
End Sub

Private Function Within(ByVal Size As Long, ByVal Most As Long) As Long
    Within = Size
    If Size > Most Then Within = Most
    If Size < 1 Then Within = 1
End Function

Private Function IsBlank(ByVal Block As Object) As Boolean
    IsBlank = (Application.WorksheetFunction.CountA(Block) = 0)
End Function

' Adds each block of numbers that share a format. Formats come in runs, so halving asks few times.
Private Sub AddFormats(ByRef Formats As String, ByVal Part As Object, ByRef Exact As Variant, _
        ByVal FromRow As Long, ByVal FromColumn As Long, ByVal ToRow As Long, ByVal ToColumn As Long)
    Dim Upper As Long, Lower As Long, Leftmost As Long, Rightmost As Long, R As Long, C As Long, Code As Variant
    Upper = ToRow
    Leftmost = ToColumn
    For R = FromRow To ToRow
        For C = FromColumn To ToColumn
            If VarType(Exact(R, C)) = vbDouble Then
                If R < Upper Then Upper = R
                If C < Leftmost Then Leftmost = C
                If C > Rightmost Then Rightmost = C
                Lower = R
            End If
        Next C
    Next R
    If Lower = 0 Then Exit Sub
    Code = Part.Cells(Upper, Leftmost).Resize(Lower - Upper + 1, Rightmost - Leftmost + 1).NumberFormat
    If Not IsNull(Code) Then
        If Code <> "General" Then Formats = Formats & Upper & " " & Leftmost & " " & (Lower - Upper + 1) & " " & (Rightmost - Leftmost + 1) & " " & Code & vbNullChar
    ElseIf Rightmost > Leftmost Then
        AddFormats Formats, Part, Exact, Upper, Leftmost, Lower, (Leftmost + Rightmost) \ 2
        AddFormats Formats, Part, Exact, Upper, (Leftmost + Rightmost) \ 2 + 1, Lower, Rightmost
    ElseIf Lower > Upper Then
        AddFormats Formats, Part, Exact, Upper, Leftmost, (Upper + Lower) \ 2, Rightmost
        AddFormats Formats, Part, Exact, (Upper + Lower) \ 2 + 1, Leftmost, Lower, Rightmost
    End If
End Sub

' A price list's header may stand there. So may the calling formula, which must not read itself.
Private Function RowAbove(ByVal Part As Object, ByVal Across As Long) As Variant
    Dim Heads As Object, Own As Object, Values As Variant, Found() As Variant, C As Long
    Set Heads = Part.Resize(1).Offset(-1, 0)
    If TypeName(Application.Caller) = "Range" Then
        If Application.Caller.Worksheet Is Part.Worksheet Then Set Own = Application.Intersect(Heads, Application.Caller)
    End If
    If Own Is Nothing Then Values = Heads.Value
    ReDim Found(Across - 1)
    For C = 1 To Across
        If Own Is Nothing Then
            Found(C - 1) = Values(1, C)
        ElseIf Application.Intersect(Own, Heads.Cells(1, C)) Is Nothing Then
            Found(C - 1) = Heads.Cells(1, C).Value
        End If
    Next C
    RowAbove = Found
End Function
