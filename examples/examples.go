// Package examples holds the small example databases that the web console offers.
package examples

import "embed"

// Files holds the examples. Each example is a program, or a folder with a program and CSV files.
// A program's first comment describes it, and a line of the form "% ?- GOAL." suggests a query.
//
//go:embed *.pl */*.dl */*.csv
var Files embed.FS
