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
	// A subtree that starts at maxLevel is continued at the left margin further down the page,
	// unless it ends within maxExtraLevels.
	maxLevel       = 10
	maxExtraLevels = 3
	// minGoalWidth is the width that a shortened goal keeps, however narrow the terminal is.
	minGoalWidth = 40
	// hangingIndent is that of the later lines of a rule.
	hangingIndent = 4
)

// A line is one line of output. It holds either fixed text or a step, which is a node of the
// explanation. branches holds the tree-drawing characters that precede the step.
type line struct {
	branches string
	step     *step
	text     string
}

// A page collects all the lines before any is printed, because a step gets a label only if
// another line refers to it.
type page struct {
	palette reply.Palette
	width   int // of the terminal, or 0 for no limit
	lines   []line
	// pending queues the subtrees that are still to be drawn from the left margin.
	pending []*step
	// labels holds the number, shown as [1], of each step that another step refers to.
	labels map[*step]int
	// rules holds the nodes whose rules are listed after the trees.
	rules []*apitypes.Node
}

// Tree writes the explanation trees as indented text, followed by the rules that they use. It
// shortens long goals to fit a terminal that is width columns wide. A width of 0 means no limit.
func Tree(out io.Writer, roots []apitypes.Node, palette reply.Palette, width int) error {
	layout := page{palette: palette, width: width, labels: map[*step]int{}}
	for _, root := range buildSteps(roots) {
		layout.pending = []*step{root}
		for len(layout.pending) > 0 {
			next := layout.pending[0]
			layout.pending = layout.pending[1:]
			layout.startParagraph()
			layout.addSubtree(next, "", "", 0)
		}
		layout.addResidual(root.Residual)
	}
	layout.addRules()

	// Number the labels in the order in which they appear.
	count := 0
	for _, l := range layout.lines {
		if _, isTarget := layout.labels[l.step]; isTarget {
			count++
			layout.labels[l.step] = count
		}
	}
	buffered := bufio.NewWriter(out)
	for _, l := range layout.lines {
		if l.step != nil {
			l.text = layout.describe(l, palette)
		}
		if _, err := buffered.WriteString(l.text + "\n"); err != nil {
			return err
		}
	}
	return buffered.Flush()
}

func (p *page) startParagraph() {
	if len(p.lines) > 0 {
		p.addText("")
	}
}

func (p *page) addText(text string) { p.lines = append(p.lines, line{text: text}) }

// addSubtree adds the lines of a subtree. The line of its root starts with branches, and the
// lines of its descendants start with indent.
func (p *page) addSubtree(current *step, branches, indent string, level int) {
	if level >= maxLevel && current.height > maxExtraLevels {
		p.pending = append(p.pending, current)
		current = &step{Node: current.Node, target: current}
	}
	p.lines = append(p.lines, line{branches: branches, step: current})
	if current.target != nil {
		p.labels[current.target] = 0
	}
	if current.Rule != "" && current.Source != nil && current.Kind != apitypes.FactNode {
		p.rules = append(p.rules, current.Node)
	}
	for i, child := range current.children {
		if i < len(current.children)-1 {
			p.addSubtree(child, indent+"├─ ", indent+"│  ", level+1)
		} else {
			p.addSubtree(child, indent+"└─ ", indent+"   ", level+1)
		}
	}
}

// describe returns the text of a step's line, with the goal shortened to fit the page. The goal
// of a root is the answer itself, so it is kept whole.
func (p *page) describe(entry line, palette reply.Palette) string {
	maxWidth := 0
	if p.width > 0 && entry.branches != "" {
		before, _, after := p.parts(entry.step, false)
		maxWidth = max(p.width-reply.DisplayWidth(entry.branches+before+after), minGoalWidth)
	}
	before, goal, after := p.parts(entry.step, palette)
	return palette.Faint(entry.branches) + before + shorten(reply.Printable(goal), maxWidth) + after
}

// parts returns the goal on a step's line, which may be shortened, and the text around the goal.
func (p *page) parts(current *step, palette reply.Palette) (before, goal, after string) {
	label := func(current *step) string { return palette.Link(fmt.Sprintf("[%d]", p.labels[current])) }
	if p.labels[current] > 0 {
		before = label(current) + " "
	}
	if last := failingGoal(current.Node); last != nil {
		heading := "rule " + reply.Printable(location(current.Node)) + " stops at"
		before += palette.Truth(apitypes.False, heading) + " "
		goal = shownGoal(last)
	} else {
		goal = shownGoal(current.Node)
		if current.Kind == apitypes.ElidedNode {
			after = " ..."
		}
		after += "  " + palette.Truth(current.Truth, reply.Printable(string(current.Truth)))
		isShownElsewhere := current.target != nil && current.Kind != apitypes.CycleNode
		if phrases := details(current.Node); len(phrases) > 0 && !isShownElsewhere {
			after += palette.Faint(", " + reply.Printable(strings.Join(phrases, ", ")))
		}
	}
	switch {
	case current.target == nil:
	case current.Kind == apitypes.CycleNode:
		after += palette.Faint(", back to ") + label(current.target)
	case current.target.Node == current.Node:
		after += palette.Faint(", continued at ") + label(current.target)
	default:
		after += palette.Faint(", see ") + label(current.target)
	}
	return before, goal, after
}

// shorten replaces the middle of a text that is wider than maxWidth with an ellipsis. A maxWidth
// of 0 means no limit.
func shorten(text string, maxWidth int) string {
	width := reply.DisplayWidth(text)
	if maxWidth == 0 || width <= maxWidth {
		return text
	}
	characters := []rune(text)
	kept := (maxWidth - 1) * len(characters) / width
	return string(characters[:kept-kept/3]) + "…" + string(characters[len(characters)-kept/3:])
}

func (p *page) addResidual(rules []string) {
	if len(rules) == 0 {
		return
	}
	p.startParagraph()
	p.addText(p.palette.Strong("Residual rules, which nothing decides:"))
	for _, rule := range rules {
		p.addText("  " + reply.Printable(rule))
	}
}

// addRules lists the rules that the trees use, in source order and without repeats.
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
		width = max(width, reply.DisplayWidth(reply.Printable(location(rule))))
	}
	p.startParagraph()
	p.addText(p.palette.Strong("Rules:"))
	for _, rule := range rules {
		source := reply.Printable(location(rule))
		margin := "  " + p.palette.Faint(source) + strings.Repeat(" ", width-reply.DisplayWidth(source)+2)
		p.addText(margin + p.wrap(reply.Printable(rule.Rule), width+4, hangingIndent))
	}
}

// wrap breaks a rule or a list between its goals so that it fits the page. The text starts at
// column start, and its later lines are indented further.
func (p *page) wrap(goals string, start, indent int) string {
	var text strings.Builder
	column := start
	for goal := range strings.SplitAfterSeq(goals, ", ") {
		if p.width > 0 && text.Len() > 0 && column+reply.DisplayWidth(goal) > p.width {
			column = start + indent
			text.WriteString("\n" + strings.Repeat(" ", column))
		}
		text.WriteString(goal)
		column += reply.DisplayWidth(goal)
	}
	return text.String()
}
