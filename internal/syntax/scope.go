package syntax

import "github.com/ddbd/ddbd/internal/term"

// scope holds the named variables of the clause being read.
type scope struct {
	index    map[string]int // into vars and repeated
	vars     []*term.Var
	repeated []bool
}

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
	s.vars, s.repeated = append(s.vars, v), append(s.repeated, false)
	return v
}

// close hands over the variables and leaves the scope empty.
func (s *scope) close() (vars, singletons []*term.Var) {
	for i, v := range s.vars {
		// Clearing the whole map would charge every later clause for the largest one.
		delete(s.index, v.Name)
		if !s.repeated[i] && v.Name[0] != '_' {
			singletons = append(singletons, v)
		}
	}
	vars, s.vars, s.repeated = s.vars, nil, s.repeated[:0]
	return vars, singletons
}
