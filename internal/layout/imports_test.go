package layout

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	modulePrefix = "github.com/ddbd/ddbd/"
	layersPage   = "docs/architecture.md"
)

func TestImportsPointDownTheTables(t *testing.T) {
	tables := parseLayerTables(readFile(t, layersPage))
	for _, file := range parseTree(t) {
		if file.isTest() {
			continue
		}
		for _, spec := range file.syntax.Imports {
			imported, inModule := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), modulePrefix)
			if inModule && !mayImport(tables, path.Dir(file.path), imported) {
				t.Errorf("%s imports %s, which is not below it in the tables of %s", file.path, imported, layersPage)
			}
		}
	}
}

func TestTablesListEveryPackageOnce(t *testing.T) {
	packages := map[string]bool{}
	for _, file := range parseTree(t) {
		if !file.isTest() {
			packages[path.Dir(file.path)] = true
		}
	}
	folders := slices.Sorted(maps.Keys(packages))
	rows := slices.Concat(parseLayerTables(readFile(t, layersPage))...)
	for _, folder := range folders {
		if !slices.Contains(rows, folder) {
			t.Errorf("the tables of %s have no row for %s", layersPage, folder)
		}
	}
	for i, row := range rows {
		if !slices.ContainsFunc(folders, func(folder string) bool { return within(folder, row) }) {
			t.Errorf("%s has a row for %s, which holds no package", layersPage, row)
		}
		if slices.Index(rows, row) != i {
			t.Errorf("%s has a second row for %s", layersPage, row)
		}
	}
}

func TestMayImport(t *testing.T) {
	page := "## Packages\n| `a` | |\n| `a/client` | |\n| `b` | |\n\n| `a/internal/high` | |\n| `a/internal/low` | |\n" +
		"\n## Other\n| `b` | |\n| `a` | |\n"
	tables := parseLayerTables(page)
	for _, c := range []struct {
		importer, imported string
		want               bool
	}{
		{"a", "b", true},
		{"b", "a", false},
		{"a", "a/client", true},
		{"a/client", "a", false},
		{"a", "a/internal/low", true},
		{"a/internal/low", "a", false},
		{"a/internal/low", "b", true},
		{"a/internal/high", "a/internal/low", true},
		{"a/internal/low", "a/internal/high", false},
		{"a/internal/high", "a/internal/unlisted", false},
	} {
		if got := mayImport(tables, c.importer, c.imported); got != c.want {
			t.Errorf("mayImport(%s, %s) = %v, want %v", c.importer, c.imported, got, c.want)
		}
	}
}

// layerTable lists folders from the highest layer to the lowest.
type layerTable []string

var folderCell = regexp.MustCompile("(?m)^\\| `([^`]+)` \\|")

// parseLayerTables returns the first column of each table in the page's section "Packages".
func parseLayerTables(page string) []layerTable {
	_, section, _ := strings.Cut(page, "## Packages\n")
	section, _, _ = strings.Cut(section, "\n## ")
	var tables []layerTable
	for paragraph := range strings.SplitSeq(section, "\n\n") {
		var table layerTable
		for _, cell := range folderCell.FindAllStringSubmatch(paragraph, -1) {
			table = append(table, cell[1])
		}
		if len(table) > 0 {
			tables = append(tables, table)
		}
	}
	return tables
}

// rowOf returns the index of the innermost folder in the table that holds pkg, or -1 if none does.
func (l layerTable) rowOf(pkg string) int {
	row := -1
	for i, folder := range l {
		if within(pkg, folder) && (row < 0 || within(folder, l[row])) {
			row = i
		}
	}
	return row
}

// mayImport reports whether the tables allow an import. The first table that has the two packages
// in different rows decides. If there is none, a package may import only from its own subfolders.
func mayImport(tables []layerTable, importer, imported string) bool {
	for _, table := range tables {
		importerRow := table.rowOf(importer)
		importedRow := table.rowOf(imported)
		if importerRow >= 0 && importedRow >= 0 && importerRow != importedRow {
			return importerRow < importedRow
		}
	}
	return within(imported, importer)
}

// within reports whether pkg is folder or lies beneath it.
func within(pkg, folder string) bool {
	return strings.HasPrefix(pkg+"/", folder+"/")
}
