package syntax

import "github.com/ddbd/ddbd/internal/term"

// scope holds the named variables of the clause being read.
type scope struct {
	index    map[string]int // maps a name to its index in vars and repeated
	vars     []*term.Var
	repeated []bool // whether each variable has occurred more than once
}

// variable returns the variable of that name, and creates it at its first occurrence. Each _
// is a new variable.
func (s *scope) variable(name string, pos term.Pos) *term.Var {
	if name == "_" {
		return &term.Var{Name: name, Pos: pos}
	}
	if i, ok := s.index[name]; ok {
		s.repeated[i] = true
		return s.vars[i]
	}
	if s.index == nil {
		s.index = map[string]int{}
	}
	v := &term.Var{Name: name, Pos: pos}
	s.index[name] = len(s.vars)
	s.vars = append(s.vars, v)
	s.repeated = append(s.repeated, false)
	return v
}

// close returns the clause's variables and empties the scope for the next clause.
func (s *scope) close() (vars, singletons []*term.Var) {
	for i, v := range s.vars {
		// Entries are deleted singly because clear takes time in proportion to the map's
		// capacity, which one clause with many variables would raise for all later clauses.
		delete(s.index, v.Name)
		if !s.repeated[i] && v.Name[0] != '_' {
			singletons = append(singletons, v)
		}
	}
	vars = s.vars
	s.vars = nil
	s.repeated = s.repeated[:0]
	return vars, singletons
}
