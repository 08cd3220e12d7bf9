package layout

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

var folderCell = regexp.MustCompile("(?m)^\\| `([^`]+)` \\|")

func TestImportsPointDownTheTable(t *testing.T) {
	_, section, _ := strings.Cut(read(t, root+"docs/architecture.md"), "## Packages\n")
	section, _, _ = strings.Cut(section, "\n## ")
	rows := folderCell.FindAllStringSubmatch(section, -1)
	rowOf := func(path string) int {
		return slices.IndexFunc(rows, func(row []string) bool { return strings.HasPrefix(path+"/", module+row[1]+"/") })
	}
	for _, p := range list(t, "./...") {
		row := rowOf(p.ImportPath)
		if row < 0 && len(p.Imports) > 0 {
			t.Errorf("the table in docs/architecture.md has no row for %s", p.ImportPath)
		}
		for _, imported := range p.Imports {
			if strings.HasPrefix(imported, module) && rowOf(imported) < row {
				t.Errorf("%s imports %s, which is not below it in the table in docs/architecture.md", p.ImportPath, imported)
			}
		}
	}
}
