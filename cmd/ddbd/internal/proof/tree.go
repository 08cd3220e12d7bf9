package proof

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
)

const (
	// At deepestLevel a subtree moves back to the left margin, unless it ends within spareLevels.
	deepestLevel = 10
	spareLevels  = 3
	// leastRoom is what a goal keeps however narrow the terminal is.
	leastRoom = 40
)

// A line is a step after its branches, or else text alone.
type line struct {
	branches string
	step     *step
	text     string
}

type page struct {
	palette reply.Palette
	width   int
	lines   []line
	// moved has the subtrees that wait for their place at the margin.
	moved []*step
	// labels numbers the steps that others refer to.
	labels map[*step]int
	rules  []*apitypes.Node
}

// Tree writes the trees for people, and after them the rules that they use. Long goals
// are shortened to fit lines of width cells, unless that is 0.
func Tree(out io.Writer, roots []apitypes.Node, palette reply.Palette, width int) error {
	p := page{palette: palette, width: width, labels: map[*step]int{}}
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
			l.text = p.describe(l, palette)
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
	if s.Rule != "" && s.Source != nil && s.Kind != apitypes.FactNode {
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

// describe returns a step's line. A root's goal is the answer, so it is never shortened.
func (p *page) describe(l line, palette reply.Palette) string {
	room := 0
	if p.width > 0 && l.branches != "" {
		before, _, after := p.parts(l.step, false)
		room = max(p.width-reply.DisplayWidth(l.branches+before+after), leastRoom)
	}
	before, goal, after := p.parts(l.step, palette)
	return palette.Faint(l.branches) + before + shorten(reply.Printable(goal), room) + after
}

func (p *page) parts(s *step, palette reply.Palette) (before, goal, after string) {
	label := func(s *step) string { return palette.Link(fmt.Sprintf("[%d]", p.labels[s])) }
	if p.labels[s] > 0 {
		before = label(s) + " "
	}
	if last := stopper(s.Node); last != nil {
		before, goal = before+palette.Truth(apitypes.False, "rule "+reply.Printable(place(s.Node))+" stops at")+" ", last.Goal
	} else {
		if goal = s.Goal; s.Kind == apitypes.ElidedNode {
			after = " ..."
		}
		after += "  " + palette.Truth(s.Truth, reply.Printable(string(s.Truth)))
		if phrases := details(s.Node); len(phrases) > 0 && (s.same == nil || s.Kind == apitypes.CycleNode) {
			after += palette.Faint(", " + reply.Printable(strings.Join(phrases, ", ")))
		}
	}
	switch {
	case s.same == nil:
	case s.Kind == apitypes.CycleNode:
		after += palette.Faint(", back to ") + label(s.same)
	case s.same.Node == s.Node:
		after += palette.Faint(", continued at ") + label(s.same)
	default:
		after += palette.Faint(", see ") + label(s.same)
	}
	return before, goal, after
}

// shorten takes the middle out of a text that is wider than room, unless that is 0.
func shorten(text string, room int) string {
	width := reply.DisplayWidth(text)
	if room == 0 || width <= room {
		return text
	}
	characters := []rune(text)
	kept := (room - 1) * len(characters) / width
	return string(characters[:kept-kept/3]) + "…" + string(characters[len(characters)-kept/3:])
}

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
	order := func(a, b *apitypes.Node) int {
		return cmp.Or(cmp.Compare(a.Source.Program, b.Source.Program), cmp.Compare(a.Source.Line, b.Source.Line), cmp.Compare(a.Rule, b.Rule))
	}
	slices.SortFunc(p.rules, order)
	rules := slices.CompactFunc(p.rules, func(a, b *apitypes.Node) bool { return order(a, b) == 0 })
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
		margin := "  " + p.palette.Faint(at) + strings.Repeat(" ", width-reply.DisplayWidth(at)+2)
		p.write(margin + p.fold(reply.Printable(rule.Rule), width+4))
	}
}

// fold breaks between its goals a rule that starts in some column and would pass the edge.
func (p *page) fold(rule string, start int) string {
	const hang = 4
	var text strings.Builder
	column := start
	for goal := range strings.SplitAfterSeq(rule, ", ") {
		if p.width > 0 && text.Len() > 0 && column+reply.DisplayWidth(goal) > p.width {
			column = start + hang
			text.WriteString("\n" + strings.Repeat(" ", column))
		}
		text.WriteString(goal)
		column += reply.DisplayWidth(goal)
	}
	return text.String()
}
