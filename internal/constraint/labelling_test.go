package constraint

import (
	"fmt"
	"strings"
	"testing"
)

func (f *fixture) solutions(options string, maxSolutions int, names ...string) (found []string) {
	variables := f.variables(names...)
	f.label(options, variables, func() bool {
		found = append(found, strings.ReplaceAll(f.text(variables...), ", ", ""))
		return len(found) < maxSolutions
	})
	return found
}

func TestStrategies(t *testing.T) {
	for options, want := range map[string]string{
		"[]":          "[250 251 260 261 350]",
		"[down]":      "[561 560 551 550 461]",
		"[ff]":        "[250 350 450 550 251]",
		"[ffc]":       "[250 350 450 550 260]",
		"[min]":       "[250 260 350 360 450]",
		"[max, down]": "[561 560 461 460 361]",
	} {
		f := newFixture(t)
		f.mustTell("X in 2..5, Y in 5..6, Z in 0..1, dif(Z, _)")
		if got := fmt.Sprint(f.solutions(options, 5, xyz...)); got != want {
			t.Errorf("%s: got %s, want %s", options, got, want)
		}
	}
}

func TestPlanErrors(t *testing.T) {
	for arguments, want := range map[string]string{
		"[], [_]":         "instantiation_error",
		"[], [1|_]":       "instantiation_error",
		"[_], []":         "instantiation_error",
		"[], [a]":         "type_error(integer,a)",
		"ff, []":          "type_error(list,ff)",
		"[fast], []":      "domain_error(labeling_option,fast)",
		"[ff, ff], []":    "domain_error(nonrepeating_labeling_options,[ff,ff])",
		"[up, down], [1]": "domain_error(consistent_labeling_options,[up,down])",
	} {
		f := newFixture(t)
		_, args := f.h.Parts(f.word("labeling(" + arguments + ")"))
		if _, err := f.Plan(args[0], args[1]); err == nil || describeError(err) != want {
			t.Errorf("%s: got %v, want %s", arguments, err, want)
		}
	}
}

func sendMoreMoney(t testing.TB) []string {
	f := newFixture(t)
	f.mustTell(`[S,E,N,D,M,O,R,Y] ins 0..9, all_different([S,E,N,D,M,O,R,Y]), S #\= 0, M #\= 0,
		1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E #= 10000*M + 1000*O + 100*N + 10*E + Y`)
	return f.solutions("[]", 2, f.names...)
}

// hardSudoku solves Arto Inkala's puzzle of 2012, and looks for a second solution.
func hardSudoku(t testing.TB, constraint string) []string {
	const clues = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4.."
	f := newFixture(t)
	var units [27][]string
	for i, clue := range clues {
		cell := fmt.Sprint("C", i)
		f.mustTell("%s in 1..9", cell)
		if clue != '.' {
			f.mustTell("%s = %c", cell, clue)
		}
		for _, unit := range []int{i / 9, 9 + i%9, 18 + i/27*3 + i%9/3} {
			units[unit] = append(units[unit], cell)
		}
	}
	for _, unit := range units {
		f.mustTell("%s([%s])", constraint, strings.Join(unit, ","))
	}
	return f.solutions("[ff]", 2, f.names...)
}

func queens(t testing.TB, n, maxSolutions int) []string {
	f := newFixture(t)
	for i := range n {
		f.mustTell("Q%d in 1..%d", i, n)
		for j := range i {
			f.mustTell(`Q%d #\= Q%d, abs(Q%[1]d - Q%[2]d) #\= %d`, i, j, i-j)
		}
	}
	return f.solutions("[ff]", maxSolutions, f.names...)
}

func TestPuzzles(t *testing.T) {
	const grid = "[812753649943682175675491283154237896369845721287169534521974368438526917796318452]"
	for _, c := range []struct {
		got  any
		want string
	}{
		{sendMoreMoney(t), "[95671082]"},
		{hardSudoku(t, "all_different"), grid},
		{hardSudoku(t, "all_distinct"), grid},
		{len(queens(t, 8, 100)), "92"},
		{len(queens(t, 30, 1)), "1"},
	} {
		if fmt.Sprint(c.got) != c.want {
			t.Errorf("got %v, want %s", c.got, c.want)
		}
	}
}

func BenchmarkPuzzles(b *testing.B) {
	for _, puzzle := range []struct {
		name  string
		solve func(*testing.B)
	}{
		{"send_more_money", func(b *testing.B) { sendMoreMoney(b) }},
		{"sudoku_all_different", func(b *testing.B) { hardSudoku(b, "all_different") }},
		{"sudoku_all_distinct", func(b *testing.B) { hardSudoku(b, "all_distinct") }},
		{"queens_30_first", func(b *testing.B) { queens(b, 30, 1) }},
		{"queens_10_all", func(b *testing.B) { queens(b, 10, 1000) }},
	} {
		b.Run(puzzle.name, func(b *testing.B) {
			for b.Loop() {
				puzzle.solve(b)
			}
		})
	}
}
