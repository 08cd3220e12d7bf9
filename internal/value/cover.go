package value

// Covers reports whether the row specific is an instance of the row general.
// Both may hold numbered variables; those of specific stand for themselves.
func (p *Pool) Covers(general, specific []Word) bool {
	type pair struct{ general, specific []Word }
	// met has what each open part of general stands for. It is the same at every
	// occurrence, so a part that is shared is looked into once.
	var met map[Word]Word
	for todo := []pair{{general, specific}}; len(todo) > 0; {
		next := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		p.spend(len(next.general))
		for i, g := range next.general {
			s := next.specific[i]
			if earlier, ok := met[g]; ok || !g.Open() {
				if ok && earlier != s || !ok && g != s {
					return false
				}
				continue
			}
			if met == nil {
				met = map[Word]Word{}
			}
			switch met[g] = s; {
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
