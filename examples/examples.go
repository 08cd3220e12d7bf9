// Package examples holds small databases to try, which the console offers.
package examples

import "embed"

// Files has the examples. Each is a program, or a folder with a program and CSV files.
// A program's first comment says what it is about, and a line "% ?- GOAL." has a query to try.
//
//go:embed *.pl */*.pl */*.csv
var Files embed.FS
