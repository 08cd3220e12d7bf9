package main

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
)

// A generator collects the facts of one workload. Its numbers come from SplitMix64 with
// seed 1, so the order of the draws is part of a workload's definition.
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

func (g *generator) below(n int) int { return int(g.next() % uint64(n)) }

// scaled is a size that follows the scale.
func (g *generator) scaled(n int) int { return max(2, int(math.Round(float64(n)*g.scale))) }

// capped is a size that shrinks below scale 1 and stays put above it.
func (g *generator) capped(n int) int { return min(n, g.scaled(n)) }

// pairs adds count random edges between nodes.
func (g *generator) pairs(name string, count, nodes int) {
	for range count {
		g.add(name, g.below(nodes), g.below(nodes))
	}
}

// nodes adds node/1 for the numbers below count.
func (g *generator) nodes(count int) {
	for n := range count {
		g.add("node", n)
	}
}

func (g *generator) add(name string, cells ...any) {
	r := g.relation(name)
	for _, cell := range cells {
		r.tsv = append(fmt.Append(r.tsv, cell), '\t')
	}
	r.tsv[len(r.tsv)-1] = '\n'
}

func (g *generator) relation(name string) *relation {
	for _, r := range g.relations {
		if r.name == name {
			return r
		}
	}
	r := &relation{name: name}
	g.relations = append(g.relations, r)
	return r
}

// distinctRows yields each row once, because a stored relation is a set and a Prolog predicate is not.
func (r *relation) distinctRows() iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		seen := map[string]bool{}
		for line := range strings.Lines(string(r.tsv)) {
			if !seen[line] && !yield(strings.Split(strings.TrimSuffix(line, "\n"), "\t")) {
				return
			}
			seen[line] = true
		}
	}
}

var atomEscaper = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

// prologFacts writes relations as source text.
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
