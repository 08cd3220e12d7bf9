package eval

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// mark is the state of everything that a predicate can reach.
type mark struct {
	origin rule.Origin
	rules  [32]byte
	// facts is the last revision that changed one of its relations. A change to any of them raises it.
	facts uint64
	// assumed says that the query added facts to one of them.
	assumed bool
}

// stamp is the tabling.Version of a family in one query.
type stamp struct {
	mark
	// called has all that the query called through call/N, if the family may have.
	called calledPredicates
}

type calledPredicates map[term.Indicator]mark

func (c *Context) markOf(p *rule.Predicate) mark {
	if p == nil {
		return mark{}
	}
	m := mark{origin: p.Origin}
	if p.Basis != nil {
		m.rules = p.Basis.Rules
		for _, name := range p.Basis.Relations {
			if assumed := c.assumed[name]; assumed != nil && len(assumed.Rows) > 0 {
				m.assumed = true
			} else {
				m.facts = max(m.facts, c.relation(name).Version())
			}
		}
	}
	return m
}

// NoteCall records that the query calls a predicate that no rule names.
func (c *Context) NoteCall(name term.Indicator) {
	if _, known := c.called[name]; known {
		return
	}
	if c.called == nil {
		c.called = calledPredicates{}
	}
	c.called[name] = c.markOf(c.Unit.Find(name))
}

type version struct {
	context   *Context
	name      string
	predicate *rule.Predicate
	own       *stamp
	accepted  *stamp // the last one that held
}

func (v *version) Name() string { return v.name }

func (v *version) stamp() *stamp {
	if v.own == nil {
		v.own = &stamp{mark: v.context.markOf(v.predicate)}
	}
	if v.predicate.Reach&rule.ReachesUnknown != 0 {
		v.own.called = v.context.called
	}
	return v.own
}

func (v *version) Stamp() any {
	own := v.stamp()
	private := own.assumed
	for _, m := range own.called {
		private = private || m.assumed
	}
	if private {
		return nil
	}
	return own
}

func (v *version) Holds(other any) bool {
	s := other.(*stamp)
	if s == v.accepted {
		return true
	}
	if s.mark != v.stamp().mark {
		return false
	}
	for name, then := range s.called {
		// Tables built on this one depend on these too.
		if v.context.NoteCall(name); v.context.called[name] != then {
			return false
		}
	}
	v.accepted = s
	return true
}
