package session

import (
	"fmt"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/rule"
)

const (
	// negligibleCount is a number of calls or rows that cannot explain a limit by itself.
	negligibleCount = 1000
	// stepsPerItem is a generous estimate of the work of making one call or one new row. If a query
	// has taken more steps than that for each, its time went elsewhere.
	stepsPerItem = 64
)

// growth describes the predicate whose tables or whole relation are the largest.
type growth struct {
	predicate *rule.Predicate // nil if there is none
	size      int             // tables and rows together
	tables    int
}

// describeCause names the recursion, the tables or the join that took the query to its limit, or
// returns "". explained says that the memory has been found in solutions, output or answers.
func (s *session) describeCause(at machine.Location, ofMemory, explained bool) string {
	running := s.runningJoin()
	isRunning := func(p *rule.Predicate) bool {
		return p == running || at.Place.Rule == p.Indicator || running != nil && p.Members != nil && running.Component == p.Component
	}
	tookTheTime := func(count int) bool {
		return count >= negligibleCount && int64(count)*stepsPerItem >= s.context.Meter.Steps()
	}
	looping, calls := s.machine.Recursion()
	grown := s.largestGrowth(running)
	// A recursion with few steps is suspect too if the query stopped inside it, since each step may double a term.
	if calls > 0 && (tookTheTime(calls) && calls >= grown.size || at.Place.Rule == looping.Indicator) {
		return describeLoop(looping, calls)
	}
	if p := grown.predicate; p != nil && !explained {
		isEndless := isRunning(p) && analysis.MakesNewValues(p)
		holdsMemory := s.tableBytes() >= s.bytes()/3 && grown.size >= negligibleCount
		// Calls that wait for their tables hold stacks and terms, which tableBytes leaves out.
		holdsMemory = holdsMemory || len(at.Calls) == 0 && !at.Answering || grown.tables >= negligibleCount && at.Place.Rule == p.Indicator
		if isEndless || ofMemory && holdsMemory || !ofMemory && tookTheTime(grown.size) {
			return grown.describe()
		}
	}
	if ofMemory && !explained {
		return ""
	}
	return s.describeJoin(at, running)
}

// runningJoin returns the predicate that the fixpoint or the join kernel was working on, or nil.
func (s *session) runningJoin() (running *rule.Predicate) {
	if k := s.dispatcher.kernel; k != nil && k.Running() != nil {
		running = k.Running().Form.Pattern.Predicate
	} else if s.dispatcher.whole != nil {
		running, _ = s.dispatcher.whole.Largest()
	}
	return ownerOf(running)
}

// ownerOf returns the predicate that p does part of the work of, or else p, which may be nil.
func ownerOf(p *rule.Predicate) *rule.Predicate {
	for p != nil && p.Owner != nil {
		p = p.Owner
	}
	return p
}

func (s *session) tableBytes() int64 {
	bytes := s.context.Space.Bytes() + s.context.Pool.Bytes()
	if s.dispatcher.whole != nil {
		bytes += s.dispatcher.whole.Bytes()
	}
	return bytes
}

// largestGrowth prefers what is still growing to something larger that may be complete.
func (s *session) largestGrowth(running *rule.Predicate) (grown growth) {
	grown.predicate, grown.size = s.context.Largest()
	if running != nil && running.Tabled && analysis.MakesNewValues(running) {
		grown = growth{predicate: running}
	}
	counted := 0
	for _, family := range s.context.Families(grown.predicate) {
		tables, answers := s.context.Space.Size(family.Family)
		grown.tables += tables
		counted += tables + answers
	}
	grown.size = counted
	if whole := s.dispatcher.whole; whole != nil {
		if growing, rows := whole.Largest(); rows >= negligibleCount || rows > grown.size {
			grown = growth{predicate: growing, size: rows}
		}
	}
	grown.predicate = ownerOf(grown.predicate)
	return grown
}

func describeLoop(p *rule.Predicate, calls int) string {
	text := fmt.Sprintf("%s is not tabled, and was called %d times. ", p.Indicator, calls)
	if analysis.MakesNewValues(p) {
		return text + fmt.Sprintf("Check that its recursion reaches a base case; only if it repeats a call, declare :- table %s.", p.Indicator)
	}
	return text + fmt.Sprintf("If it loops, declare :- table %s.", p.Indicator)
}

func (g growth) describe() string {
	p := g.predicate
	text := fmt.Sprintf("the tables of %s grew most", p.Describe())
	switch mayUntable := p.Automatic && !p.Datalog; {
	case !analysis.MakesNewValues(p):
		return text + fmt.Sprintf(", to %d calls and answers; give more of its arguments a value, or raise the limit", g.size)
	case mayUntable && g.tables >= negligibleCount && !analysis.StartsWithRecursion(p):
		return text + fmt.Sprintf(". It is tabled because it is recursive, and keeps a table for each of %d calls; "+
			"if it reaches a base case and repeats no call, declare :- untabled %s.", g.tables, p.Indicator)
	case mayUntable:
		return text + fmt.Sprintf(". If its recursion calculates new values, add a comparison that bounds them; "+
			"if you need only its first answers, declare :- untabled %s.", p.Indicator)
	}
	return text + ". If its recursion calculates new values or builds larger terms, add a comparison that bounds them"
}

// describeJoin names the rule whose joins were running, or returns "" if something else was.
func (s *session) describeJoin(at machine.Location, running *rule.Predicate) string {
	subject := "the query"
	switch {
	case running != nil && running.Origin == rule.User:
		subject = running.String()
	case at.Place.Program != "":
		subject = at.Place.Rule.String()
	}
	if running == nil {
		// On the term machine, a library predicate that takes no goal is a likelier cause than the facts.
		if len(at.Calls) > 0 && !s.takesGoalOrTests(at) || s.compiled.Predicate.Reach&rule.ReachesFacts == 0 {
			return ""
		}
	}
	return fmt.Sprintf("most of the work went into the joins of %s; check that each goal shares a variable with another, "+
		"or else every row is paired with every other", subject)
}

// takesGoalOrTests reports whether the innermost call of a Location is one that a join has in or around it.
func (s *session) takesGoalOrTests(at machine.Location) bool {
	p := s.rules.Unit.Find(at.Calls[0])
	return p != nil && (p.Meta != nil || p.Is(rule.PureTest|rule.Disequality) || p.Name == "is")
}
