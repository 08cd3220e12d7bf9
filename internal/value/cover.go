package value

// Covers reports whether the row specific is an instance of the row general.
// Both may hold numbered variables; those of specific stand for themselves.
func (p *Pool) Covers(general, specific []Word) bool {
	type pair struct{ general, specific []Word }
	var bound map[Word]Word
	for todo := []pair{{general, specific}}; len(todo) > 0; {
		next := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		for i, g := range next.general {
			s := next.specific[i]
			switch {
			case !g.Open():
				if g != s {
					return false
				}
			case g.Tag() == TagVar:
				if earlier, ok := bound[g]; ok && earlier != s {
					return false
				}
				if bound == nil {
					bound = map[Word]Word{}
				}
				bound[g] = s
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
