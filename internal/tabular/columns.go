package tabular

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
)

// planColumns decides which cells become which arguments, and of what type.
// The header has a name, possibly empty, for each cell of a row.
func (t *cellTable) planColumns(found *survey, header []string, options Options) error {
	cells := t.usedCells(found, header, options)
	if len(options.Types) > 0 && len(options.Types) != len(cells) {
		return fault.New(fault.BadData, "types lists %d column(s), but line %d, %s, has %d",
			len(options.Types), found.firstLine, found.dialect.show(found.first), len(cells))
	}
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = trim(header[cell])
	}
	stored := options.Stored[len(cells)]
	places, err := t.arrange(names, stored, found)
	if err != nil {
		return err
	}
	style := styleShownBy(found.profiles...)
	for i, place := range places {
		column := apitypes.Column{Name: names[place]}
		reader := typist{
			profile: &found.profiles[cells[place]], delimiter: found.dialect.delimiter,
			fileStyle: style, givenStyle: decimalStyles[options.Decimal],
		}
		if len(options.Types) > 0 {
			reader.given = options.Types[place]
		}
		if stored != nil {
			column.Name, reader.stored = cmp.Or(stored[i].Name, column.Name), stored[i].Type
		}
		title, label := fmt.Sprintf("column %d", cells[place]+1), ""
		if column.Name != "" {
			title, label = fmt.Sprintf("%s (%.40s)", title, column.Name), fmt.Sprintf("in %.40s, ", column.Name)
		}
		reader.warn = func(format string, args ...any) { t.warn("%s: %s", title, fmt.Sprintf(format, args...)) }
		var convert converter
		column.Type, convert = reader.choose()
		t.Columns = append(t.Columns, column)
		t.arguments = append(t.arguments, argument{cell: cells[place], label: label, convert: convert})
	}
	if len(cells) == 1 && options.Delimiter == "" && looksSpaceSeparated(found.first[cells[0]], &found.profiles[cells[0]]) {
		t.warn("the file was read as one column; if spaces separate its cells, set delimiter=space")
	}
	return nil
}

// usedCells leaves out the empty columns that a spreadsheet saves beside a table.
// Only a header tells them from columns of nulls.
func (t *cellTable) usedCells(found *survey, header []string, options Options) []int {
	width, hasHeader := len(header), countFilled(header) > 0
	_, widthIsStored := options.Stored[width]
	widthIsKnown := widthIsStored || len(options.Types) == width
	var cells []int
	for i, name := range header {
		if !hasHeader || widthIsKnown || name != "" || found.profiles[i].filled > 0 {
			cells = append(cells, i)
		}
	}
	if !hasHeader && !widthIsKnown && found.profiles[width-1].filled == 0 {
		t.warn("column %d is null in every row; if it is not meant, remove the delimiter that ends the lines", width)
	}
	return cells
}

// arrange returns, for each argument, the place of its column among the names.
func (t *cellTable) arrange(names []string, stored []apitypes.Column, found *survey) ([]int, error) {
	if places, ok := matchNames(names, stored); ok {
		return places, nil
	}
	storedNames, differs := make([]string, len(stored)), false
	for i, column := range stored {
		storedNames[i] = column.Name
		differs = differs || column.Name != "" && names[i] != "" && !sameName(column.Name, names[i])
	}
	places := make([]int, len(names))
	for i, name := range names {
		places[i] = i
		if differs && !sameName(name, storedNames[i]) && placeOfName(storedNames, name) >= 0 {
			return nil, fault.At(fault.BadData, found.firstLine, slices.Index(found.first, name)+1,
				"the header %s moves the column %s but does not name all of the stored columns %s; rename the others to match",
				found.dialect.show(names), quote(name), found.dialect.show(storedNames))
		}
	}
	if differs {
		t.warn("the header %s differs from the stored columns %s, and was matched by position",
			found.dialect.show(names), found.dialect.show(storedNames))
	}
	return places, nil
}
