package eval

import "github.com/ddbd/ddbd/tabling"

// coverWith lets a family read the tables of a more general one of the same predicate.
func (f *Family) coverWith(general *Family) {
	if !general.subsumptionSafe || general.Pattern.Exists || !general.Pattern.plain() || !f.Pattern.plain() || f.Open {
		return
	}
	cover := tabling.Cover{General: general.Family, WhileFilling: f.Pattern.Predicate.Monotone}
	key := 0
	for i, own := range f.Pattern.Places {
		switch place := int(general.Pattern.Places[i]); {
		case own != GroundKey && place == GroundKey:
			return
		case own != GroundKey && !f.Pattern.Exists:
			cover.Reported = append(cover.Reported, place)
		case own == GroundKey && place == GroundKey:
			cover.Key = append(cover.Key, key)
		case own == GroundKey:
			cover.Filter, cover.Matched = append(cover.Filter, key), append(cover.Matched, place)
		}
		if own == GroundKey {
			key++
		}
	}
	f.AddCover(cover)
}

// plain reports whether every argument is ground or a variable that occurs once.
func (s *CallPattern) plain() bool {
	vars := int32(0)
	for _, place := range s.Places {
		if place == vars {
			vars++
		} else if place != GroundKey {
			return false
		}
	}
	return !s.Constrained
}
