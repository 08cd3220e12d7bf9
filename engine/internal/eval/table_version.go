package eval

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// dependencies summarises the rules, the facts and the time that a predicate can reach, as one query
// sees them. A cached table is valid for a query that computes an equal summary.
type dependencies struct {
	origin rule.Origin
	rules  [32]byte // the digest from rule.Basis
	// facts is the latest revision that changed a reachable relation, so a write to any of
	// them raises it.
	facts uint64
	// assumed says that the query assumes facts of a reachable relation.
	assumed bool
	// now is the time in microseconds, as precisely as a reachable goal reads it, or 0 if none does.
	now int64
}

// stamp is stored with a family's tables in the cache, and says what they were computed from.
type stamp struct {
	dependencies
	// called has every predicate that the query called through call/N. It is nil if the
	// family cannot reach a call/N of an unknown goal.
	called calledPredicates
}

// calledPredicates has the dependencies of the predicates that were called through call/N.
type calledPredicates map[term.Indicator]dependencies

// dependenciesOf returns the dependencies of a predicate, which is nil if it does not exist.
func (c *Context) dependenciesOf(predicate *rule.Predicate) dependencies {
	if predicate == nil {
		return dependencies{}
	}
	summary := dependencies{origin: predicate.Origin}
	if precision := predicate.Clock(); precision != rule.NoClock {
		summary.now = c.Clock.Read(precision).UnixMicro()
	}
	if predicate.Basis != nil {
		summary.rules = predicate.Basis.Rules
		for _, name := range predicate.Basis.Relations {
			if _, differs := c.Assumptions[name]; differs {
				summary.assumed = true
			} else {
				summary.facts = max(summary.facts, c.relation(name).Version())
			}
		}
	}
	return summary
}

// NoteCall records that the query calls a predicate through call/N. The compiler cannot
// see such a dependency, so it is added to the stamps of the tables that may rest on it.
func (c *Context) NoteCall(name term.Indicator) {
	if _, known := c.called[name]; known {
		return
	}
	if c.called == nil {
		c.called = calledPredicates{}
	}
	c.called[name] = c.dependenciesOf(c.Unit.Find(name))
}

// version implements tabling.Version for one family in one query.
type version struct {
	context   *Context
	name      string
	predicate *rule.Predicate
	own       *stamp // this query's stamp, computed on first use
	accepted  *stamp // the last stamp for which Holds was true
}

// Name implements tabling.Version.
func (v *version) Name() string { return v.name }

// stamp returns this query's stamp for the family, with the calls noted so far.
func (v *version) stamp() *stamp {
	if v.own == nil {
		v.own = &stamp{dependencies: v.context.dependenciesOf(v.predicate)}
	}
	if v.predicate.Reach&rule.ReachesUnknown != 0 {
		v.own.called = v.context.called
	}
	return v.own
}

// Stamp implements tabling.Version. It returns nil, which keeps the tables out of the cache,
// if they may depend on assumed facts.
func (v *version) Stamp() any {
	own := v.stamp()
	private := own.assumed
	for _, callee := range own.called {
		private = private || callee.assumed
	}
	if private {
		return nil
	}
	return own
}

// Holds implements tabling.Version.
func (v *version) Holds(other any) bool {
	cached := other.(*stamp)
	if cached == v.accepted {
		return true
	}
	if cached.dependencies != v.stamp().dependencies {
		return false
	}
	for name, expected := range cached.called {
		// The tables that this query derives from the cached table inherit its dependencies.
		v.context.NoteCall(name)
		if v.context.called[name] != expected {
			return false
		}
	}
	v.accepted = cached
	return true
}
