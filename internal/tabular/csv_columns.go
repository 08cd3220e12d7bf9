package tabular

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
)

// planColumns decides which cell of a row becomes which argument, and chooses each column's
// type. header holds a name, possibly empty, for each cell of a row.
func (t *csvTable) planColumns(pass *firstPass, header []string, options Options) error {
	cells := t.usedCells(pass, header, options)
	if len(options.Types) > 0 && len(options.Types) != len(cells) {
		return fault.New(fault.BadData, "types lists %d column(s), but line %d, %s, has %d",
			len(options.Types), pass.firstLine, pass.dialect.show(pass.first), len(cells))
	}
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = trim(header[cell])
	}
	stored := options.Stored[len(cells)]
	indexes, err := t.orderColumns(names, stored, pass)
	if err != nil {
		return err
	}
	style := detectNumberStyle(pass.columns...)
	for i, index := range indexes {
		column := apitypes.Column{Name: names[index]}
		chooser := typeChooser{
			stats: &pass.columns[cells[index]], delimiter: pass.dialect.delimiter,
			fileStyle: style, givenStyle: decimalStyles[options.Decimal],
		}
		if len(options.Types) > 0 {
			chooser.given = options.Types[index]
		}
		if stored != nil {
			column.Name = cmp.Or(stored[i].Name, column.Name)
			chooser.stored = stored[i].Type
		}
		title := fmt.Sprintf("column %d", cells[index]+1)
		label := ""
		if column.Name != "" {
			title = fmt.Sprintf("%s (%.40s)", title, column.Name)
			label = fmt.Sprintf("in %.40s, ", column.Name)
		}
		chooser.warn = func(format string, args ...any) { t.table.warn("%s: %s", title, fmt.Sprintf(format, args...)) }
		var convert converter
		column.Type, convert = chooser.choose()
		t.table.Columns = append(t.table.Columns, column)
		t.arguments = append(t.arguments, argument{cell: cells[index], label: label, convert: convert})
	}
	if len(cells) == 1 && options.Delimiter == "" && looksSpaceSeparated(pass.first[cells[0]], &pass.columns[cells[0]]) {
		t.table.warn("the file was read as one column; if spaces separate its cells, set delimiter=space")
	}
	return nil
}

// usedCells returns the indexes of the cells that become arguments. It leaves out the empty,
// unnamed columns that a spreadsheet saves beside a table. In a file without a header they
// cannot be told from columns of nulls, so all are kept.
func (t *csvTable) usedCells(pass *firstPass, header []string, options Options) []int {
	width := len(header)
	hasHeader := countFilled(header) > 0
	_, widthIsStored := options.Stored[width]
	widthIsKnown := widthIsStored || len(options.Types) == width
	var cells []int
	for i, name := range header {
		if !hasHeader || widthIsKnown || name != "" || pass.columns[i].filled > 0 {
			cells = append(cells, i)
		}
	}
	if !hasHeader && !widthIsKnown && pass.columns[width-1].filled == 0 {
		t.table.warn("column %d is null in every row; if it is not meant, remove the delimiter that ends the lines", width)
	}
	return cells
}

// orderColumns returns, for each argument, the index in names of its column. It matches by
// name if the header has all the names in stored, the columns of the existing relation, and
// by position otherwise. It refuses a header that has only some of the stored names, in
// other positions.
func (t *csvTable) orderColumns(names []string, stored []apitypes.Column, pass *firstPass) ([]int, error) {
	if indexes, ok := matchNames(names, stored); ok {
		return indexes, nil
	}
	storedNames := make([]string, len(stored))
	differs := false
	for i, column := range stored {
		storedNames[i] = column.Name
		bothNamed := column.Name != "" && names[i] != ""
		differs = differs || bothNamed && !sameName(column.Name, names[i])
	}
	indexes := make([]int, len(names))
	for i, name := range names {
		indexes[i] = i
		if differs && !sameName(name, storedNames[i]) && indexOfName(storedNames, name) >= 0 {
			return nil, fault.At(fault.BadData, pass.firstLine, slices.Index(pass.first, name)+1,
				"the header %s moves the column %s but does not name all of the stored columns %s; rename the others to match",
				pass.dialect.show(names), quote(name), pass.dialect.show(storedNames))
		}
	}
	if differs {
		t.table.warn("the header %s differs from the stored columns %s, and was matched by position",
			pass.dialect.show(names), pass.dialect.show(storedNames))
	}
	return indexes, nil
}
