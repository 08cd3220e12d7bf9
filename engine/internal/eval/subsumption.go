package eval

import "github.com/ddbd/ddbd/tabling"

// addSubsumingFamily lets the calls of f take their answers from the tables of general,
// another family of the same predicate. It does nothing unless general is subsumption-safe
// and has a variable wherever f has one.
func (f *Family) addSubsumingFamily(general *Family) {
	if !general.subsumptionSafe || general.Pattern.Exists || f.Open || f.Index != nil {
		return
	}
	if !general.Pattern.IsLinear() || !f.Pattern.IsLinear() {
		return
	}
	cover := tabling.Cover{General: general.Family, WhileFilling: f.Pattern.Predicate.Monotone}
	keyIndex := 0 // of the next ground argument in the key of f
	for i, own := range f.Pattern.Places {
		place := int(general.Pattern.Places[i])
		switch {
		case own != GroundKey && place == GroundKey:
			return
		case own != GroundKey && !f.Pattern.Exists:
			cover.Reported = append(cover.Reported, place)
		case own == GroundKey && place == GroundKey:
			cover.Key = append(cover.Key, keyIndex)
		case own == GroundKey:
			cover.Filter = append(cover.Filter, keyIndex)
			cover.Matched = append(cover.Matched, place)
		}
		if own == GroundKey {
			keyIndex++
		}
	}
	f.AddCover(cover)
}

// IsLinear reports whether every argument is either ground or an unconstrained variable
// that occurs only once.
func (p *CallPattern) IsLinear() bool {
	vars := int32(0)
	for _, place := range p.Places {
		if place == vars {
			vars++
		} else if place != GroundKey {
			return false
		}
	}
	return !p.Constrained
}
