package tabular

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
)

// planColumns decides which cell of a row becomes which argument, and chooses each column's
// type. header holds a name, possibly empty, for each cell of a row.
func (t *csvTable) planColumns(pass *firstPass, header []string, options Options) error {
	cells, names, err := t.selectCells(pass, header, options)
	if err != nil {
		return err
	}
	options.Types = typesOfSelected(options.Types, cells, len(header))
	if len(options.Types) > 0 && len(options.Types) != len(cells) {
		if len(options.Columns) > 0 {
			return fault.New(fault.BadData, "types lists %d column(s), but columns names %d", len(options.Types), len(cells))
		}
		return fault.New(fault.BadData, "types lists %d column(s), but line %d, %s, has %d",
			len(options.Types), pass.firstLine, pass.dialect.show(pass.first), len(cells))
	}
	stored := options.Stored[len(cells)]
	indexes, err := t.orderColumns(names, stored, pass)
	if err != nil {
		return err
	}
	file := newFileChoices(options, len(cells))
	file.detectStyle(pass.columns, pass.dialect.delimiter)
	var choosers []typeChooser
	for i, index := range indexes {
		column := apitypes.Column{Name: names[index]}
		chooser := typeChooser{stats: &pass.columns[cells[index]], given: file.certain.Types[index], index: index, file: file}
		if stored != nil {
			column.Name = cmp.Or(stored[i].Name, column.Name)
			chooser.stored = stored[i].Type
		}
		chooser.title = columnTitle(cells[index], column.Name)
		choosers = append(choosers, chooser)
		t.table.Columns = append(t.table.Columns, column)
		t.arguments = append(t.arguments, argument{cell: cells[index], label: columnLabel(column.Name)})
	}
	t.table.chooseAll(choosers, func(i int, chooser typeChooser) {
		arg := &t.arguments[i]
		t.table.Columns[i].Type, arg.convert = chooser.choose()
		if chooser.stats.declaredNulls > 0 {
			arg.convert = withNulls(arg.convert, options.Null)
		}
	})
	if len(cells) == 1 && len(options.Columns)+len(options.Types) == 0 && pass.columns[cells[0]].times.all.count == 0 &&
		options.Delimiter == "" && looksSpaceSeparated(pass.first[cells[0]], &pass.columns[cells[0]]) {
		t.table.warn("the file was read as one column; if spaces separate its cells, set delimiter=space")
	}
	return nil
}

// selectCells returns the indexes and the names of the cells that become arguments.
func (t *csvTable) selectCells(pass *firstPass, header []string, options Options) (cells []int, names []string, err error) {
	trimmed := make([]string, len(header))
	for i, name := range header {
		trimmed[i] = trim(name)
	}
	switch {
	case len(options.Columns) == 0:
		cells = t.usedCells(pass, header, options)
	case countFilled(header) == 0:
		return selectByPosition(options.Columns, len(header))
	default:
		cells, err = selectByName(options.Columns, trimmed)
	}
	for _, cell := range cells {
		names = append(names, trimmed[cell])
	}
	return cells, names, err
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
		if !hasHeader || widthIsKnown || name != "" || pass.columns[i].filled+pass.columns[i].declaredNulls > 0 {
			cells = append(cells, i)
		}
	}
	if !hasHeader && !widthIsKnown && pass.columns[width-1].filled+pass.columns[width-1].declaredNulls == 0 {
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
