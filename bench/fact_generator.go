package main

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
)

// A generator collects the facts of one workload. Its random numbers come from SplitMix64
// (Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators", 2014) with seed 1.
// Changing the order in which a workload draws numbers therefore changes its facts.
type generator struct {
	scale     float64
	state     uint64
	relations []*relation
	// packageIndex returns the text of Debian's package index.
	packageIndex func() (string, error)
	// err says why the facts could not be made.
	err error
}

// A relation holds rows of integers and atoms as tab-separated lines. Rows may repeat.
type relation struct {
	name string
	tsv  []byte
}

func newGenerator(scale float64) *generator {
	return &generator{scale: scale, state: 1, packageIndex: aptIndex}
}

func (g *generator) next() uint64 {
	g.state += 0x9E3779B97F4A7C15
	z := g.state
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// intN returns a random integer in [0, n).
func (g *generator) intN(n int) int { return int(g.next() % uint64(n)) }

// scaled returns n multiplied by the scale, and at least 2.
func (g *generator) scaled(n int) int { return max(2, int(math.Round(float64(n)*g.scale))) }

// capped is like scaled, but never returns more than n.
func (g *generator) capped(n int) int { return min(n, g.scaled(n)) }

// addPairs adds count random edges between the integers below nodes.
func (g *generator) addPairs(name string, count, nodes int) {
	for range count {
		g.add(name, g.intN(nodes), g.intN(nodes))
	}
}

// addNodes adds node/1 for the integers below count.
func (g *generator) addNodes(count int) {
	for n := range count {
		g.add("node", n)
	}
}

// add appends one row to the named relation.
func (g *generator) add(name string, cells ...any) {
	rel := g.relation(name)
	for _, cell := range cells {
		rel.tsv = append(fmt.Append(rel.tsv, cell), '\t')
	}
	rel.tsv[len(rel.tsv)-1] = '\n'
}

func (g *generator) relation(name string) *relation {
	for _, rel := range g.relations {
		if rel.name == name {
			return rel
		}
	}
	rel := &relation{name: name}
	g.relations = append(g.relations, rel)
	return rel
}

func (r *relation) arity() int {
	first, _, _ := bytes.Cut(r.tsv, []byte("\n"))
	return 1 + bytes.Count(first, []byte("\t"))
}

// distinctRows yields each row once, because a stored relation is a set and a Prolog predicate is not.
func (r *relation) distinctRows() iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		seen := map[string]bool{}
		for line := range strings.Lines(string(r.tsv)) {
			if seen[line] {
				continue
			}
			seen[line] = true
			cells := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
			if !yield(cells) {
				return
			}
		}
	}
}

var atomEscaper = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

// prologFacts returns the relations as Prolog source text.
func prologFacts(relations []*relation) []byte {
	var text bytes.Buffer
	for _, r := range relations {
		for row := range r.distinctRows() {
			for i, cell := range row {
				if _, err := strconv.Atoi(cell); err != nil {
					row[i] = "'" + atomEscaper.Replace(cell) + "'"
				}
			}
			fmt.Fprintf(&text, "%s(%s).\n", r.name, strings.Join(row, ","))
		}
	}
	return text.Bytes()
}
