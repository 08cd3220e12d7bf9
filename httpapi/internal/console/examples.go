package console

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/ddbd/ddbd/examples"
	"github.com/ddbd/ddbd/internal/syntax"
)

// example is an element of /console/examples.json.
type example struct {
	Name   string `json:"name"`
	About  string `json:"about"`
	Query  string `json:"query"`
	Source string `json:"source"`
	// Datalog says that the program, and therefore its query, is Datalog.
	Datalog bool `json:"datalog"`
	// Relations has the text of each CSV file, by the name of its relation.
	Relations map[string]string `json:"relations"`
}

// introduction captures the first sentence of a program's opening comment, and its suggested query.
var introduction = regexp.MustCompile(`(?ms)\A% (.*?\.)\s.*?^% \?- ([^\n]*)\.\r?$`)

func listExamples() ([]byte, error) {
	var all []example
	err := fs.WalkDir(examples.Files, ".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(file) != ".pl" && path.Ext(file) != ".dl" {
			return err
		}
		found, err := readExample(file)
		all = append(all, found)
		return err
	})
	if err != nil {
		return nil, err
	}
	return json.Marshal(all)
}

// readExample reads a program, and the CSV files in the same folder.
func readExample(program string) (example, error) {
	source, err := examples.Files.ReadFile(program)
	if err != nil {
		return example{}, err
	}
	match := introduction.FindStringSubmatch(string(source))
	if match == nil {
		return example{}, fmt.Errorf("%s does not start with a comment that offers a query", program)
	}
	found := example{Name: baseName(program), About: match[1], Query: match[2], Source: string(source), Relations: map[string]string{}}
	if path.Ext(program) == ".dl" {
		found.Source = syntax.AsDatalog(found.Source)
	}
	found.Datalog = syntax.IsDatalog(found.Source)
	csvFiles, err := fs.Glob(examples.Files, path.Join(path.Dir(program), "*.csv"))
	if err != nil {
		return example{}, err
	}
	for _, csvFile := range csvFiles {
		rows, err := examples.Files.ReadFile(csvFile)
		if err != nil {
			return example{}, err
		}
		found.Relations[baseName(csvFile)] = string(rows)
	}
	return found, nil
}

// baseName returns a file's name without its folder and extension.
func baseName(file string) string { return strings.TrimSuffix(path.Base(file), path.Ext(file)) }
