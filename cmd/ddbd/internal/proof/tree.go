package proof

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/plain"
	"github.com/ddbd/ddbd/internal/reply"
)

const (
	// At deepestLevel a subtree moves back to the left margin, unless it ends within spareLevels.
	deepestLevel = 10
	spareLevels  = 3
)

// A line is a step after its branches, or else text alone.
type line struct {
	branches string
	step     *step
	text     string
}

type page struct {
	palette reply.Palette
	lines   []line
	// moved has the subtrees that wait for their place at the margin.
	moved []*step
	// labels numbers the steps that others refer to.
	labels map[*step]int
	rules  []*plain.Node
}

// Tree writes the trees for people, and after them the rules that they use.
func Tree(out io.Writer, roots []plain.Node, palette reply.Palette) error {
	p := page{palette: palette, labels: map[*step]int{}}
	for _, root := range outline(roots) {
		for p.moved = []*step{root}; len(p.moved) > 0; {
			next := p.moved[0]
			p.moved = p.moved[1:]
			p.paragraph()
			p.add(next, "", "", 0)
		}
		p.addResidual(root.Residual)
	}
	p.addRules()

	count := 0
	for _, l := range p.lines {
		if _, wanted := p.labels[l.step]; wanted {
			count++
			p.labels[l.step] = count
		}
	}
	w := bufio.NewWriter(out)
	for _, l := range p.lines {
		if l.step != nil {
			l.text = palette.Faint(l.branches) + p.describe(l.step)
		}
		if _, err := w.WriteString(l.text + "\n"); err != nil {
			return err
		}
	}
	return w.Flush()
}

func (p *page) paragraph() {
	if len(p.lines) > 0 {
		p.write("")
	}
}

func (p *page) write(text string) { p.lines = append(p.lines, line{text: text}) }

// add lays out a subtree. Its own line starts with branches, and those below it with stems.
func (p *page) add(s *step, branches, stems string, level int) {
	if level >= deepestLevel && s.height > spareLevels {
		p.moved = append(p.moved, s)
		s = &step{Node: s.Node, same: s}
	}
	p.lines = append(p.lines, line{branches: branches, step: s})
	if s.same != nil {
		p.labels[s.same] = 0
	}
	if s.Rule != "" && s.Source != nil && s.Kind != plain.FactNode {
		p.rules = append(p.rules, s.Node)
	}
	for i, child := range s.children {
		if i < len(s.children)-1 {
			p.add(child, stems+"├─ ", stems+"│  ", level+1)
		} else {
			p.add(child, stems+"└─ ", stems+"   ", level+1)
		}
	}
}

func (p *page) describe(s *step) string {
	text := reply.Printable(s.Goal)
	if s.Kind == plain.ElidedNode && text != "..." {
		text += " ..."
	}
	if number := p.labels[s]; number > 0 {
		text = p.label(number) + " " + text
	}
	text += "  " + p.palette.Truth(s.Truth, reply.Printable(string(s.Truth)))
	if phrases := details(s.Node); len(phrases) > 0 && (s.same == nil || s.Kind == plain.CycleNode) {
		text += p.palette.Faint(", " + reply.Printable(strings.Join(phrases, ", ")))
	}
	switch {
	case s.same == nil:
		return text
	case s.Kind == plain.CycleNode:
		return text + p.palette.Faint(", back to ") + p.label(p.labels[s.same])
	}
	return text + p.palette.Faint(", see ") + p.label(p.labels[s.same])
}

func (p *page) label(number int) string { return p.palette.Link(fmt.Sprintf("[%d]", number)) }

func (p *page) addResidual(rules []string) {
	if len(rules) == 0 {
		return
	}
	p.paragraph()
	p.write(p.palette.Strong("Residual rules, which nothing decides:"))
	for _, rule := range rules {
		p.write("  " + reply.Printable(rule))
	}
}

func (p *page) addRules() {
	order := func(a, b *plain.Node) int {
		return cmp.Or(cmp.Compare(a.Source.Program, b.Source.Program), cmp.Compare(a.Source.Line, b.Source.Line), cmp.Compare(a.Rule, b.Rule))
	}
	slices.SortFunc(p.rules, order)
	rules := slices.CompactFunc(p.rules, func(a, b *plain.Node) bool { return order(a, b) == 0 })
	if len(rules) == 0 {
		return
	}
	width := 0
	for _, rule := range rules {
		width = max(width, reply.DisplayWidth(reply.Printable(place(rule))))
	}
	p.paragraph()
	p.write(p.palette.Strong("Rules:"))
	for _, rule := range rules {
		at := reply.Printable(place(rule))
		p.write("  " + p.palette.Faint(at) + strings.Repeat(" ", width-reply.DisplayWidth(at)+2) + reply.Printable(rule.Rule))
	}
}
