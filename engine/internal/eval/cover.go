package eval

import "github.com/ddbd/ddbd/tabling"

// coverWith lets a family read the tables of a more general one of the same predicate.
func (f *Family) coverWith(general *Family) {
	if !general.subsumptionSafe || general.Shape.Exists || !general.Shape.plain() || !f.Shape.plain() || f.Open {
		return
	}
	cover := tabling.Cover{General: general.Family, WhileFilling: f.Shape.Predicate.Monotone}
	key := 0
	for i, own := range f.Shape.Pattern {
		switch place := int(general.Shape.Pattern[i]); {
		case own != GroundKey && place == GroundKey:
			return
		case own != GroundKey && !f.Shape.Exists:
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
func (s *Shape) plain() bool {
	vars := int32(0)
	for _, place := range s.Pattern {
		if place == vars {
			vars++
		} else if place != GroundKey {
			return false
		}
	}
	return !s.Constrained
}
