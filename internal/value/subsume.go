package value

// Subsumes reports whether the row general subsumes the row specific: whether some
// substitution for its variables makes it equal to specific. Both rows may contain
// variables (TagVar words); those of specific are treated as constants.
func (p *Pool) Subsumes(general, specific []Word) bool {
	type pair struct{ general, specific []Word }
	// bindings maps each non-ground subterm of general to the subterm of specific that it
	// matched. Every occurrence must match the same subterm, so a shared subterm is
	// examined only once.
	var bindings map[Word]Word
	for todo := []pair{{general, specific}}; len(todo) > 0; {
		next := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		p.spend(len(next.general))
		for i, g := range next.general {
			s := next.specific[i]
			if earlier, ok := bindings[g]; ok || !g.Open() {
				if ok && earlier != s || !ok && g != s {
					return false
				}
				continue
			}
			if bindings == nil {
				bindings = map[Word]Word{}
			}
			bindings[g] = s
			switch {
			case g.Tag() == TagVar:
			case s.Tag() != TagCompound:
				return false
			default:
				gf, gArgs := p.Parts(g)
				sf, sArgs := p.Parts(s)
				if gf != sf {
					return false
				}
				todo = append(todo, pair{gArgs, sArgs})
			}
		}
	}
	return true
}
