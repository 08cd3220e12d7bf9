package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// examineCardinality is examine for global_cardinality/2. It reasons about one key at a time,
// and about the counts adding up to the length of the list.
func (s *Store) examineCardinality(list, pairs value.Word) (outcome, []restriction) {
	members, ok := s.integerList(list)
	if !ok {
		return failed, nil
	}
	keys, counts, ok := s.readCounts(pairs)
	if !ok {
		return failed, nil
	}
	var restrictions []restriction
	var anyKey []interval
	ranges := make([]interval, len(keys))
	total := point(0)
	for i, key := range keys {
		s.h.Meter.SpendHolding(1+len(members), int64(48*len(restrictions)))
		var open []value.Word
		var certain int64
		for _, w := range members {
			if w == key {
				certain++
			} else if s.mayCoincide(w, key) {
				open = append(open, w)
			}
		}
		possible := certain + int64(len(open))
		ranges[i] = s.extent(counts[i]).intersection(interval{certain, possible})
		if ranges[i].isEmpty() {
			return failed, nil
		}
		total = total.plus(ranges[i])
		only := set{s.extent(key)}
		anyKey = append(anyKey, only[0])
		for _, w := range open {
			if ranges[i].low == possible {
				restrictions = append(restrictions, restriction{w, only})
			} else if ranges[i].high == certain && only[0].isPoint() {
				restrictions = append(restrictions, restriction{w, only.complement()})
			}
		}
	}
	length := int64(len(members))
	if !total.has(length) || !slices.ContainsFunc(members, heap.IsVar) && !slices.ContainsFunc(counts, heap.IsVar) {
		return entailedIf(total.has(length)), nil
	}
	for i, count := range counts {
		others := interval{total.low - ranges[i].low, total.high - ranges[i].high}
		restrictions = append(restrictions, restriction{count, set{ranges[i].intersection(point(length).minus(others))}})
	}
	allowed := union(anyKey)
	for _, w := range members {
		restrictions = append(restrictions, restriction{w, allowed})
	}
	return pending, restrictions
}

// readCounts reads a list of Key-Count pairs whose keys are different integers.
func (s *Store) readCounts(list value.Word) (keys, counts []value.Word, ok bool) {
	pairs, err := s.list(list)
	if err != nil {
		return nil, nil, s.raise(err)
	}
	for _, w := range pairs {
		name, args := s.symbolOf(w)
		if name != symMinus {
			return nil, nil, s.raise(s.unexpected("gcc_pair", w))
		}
		keys = append(keys, s.h.Deref(args[0]))
		counts = append(counts, s.h.Deref(args[1]))
	}
	switch {
	case slices.ContainsFunc(keys, heap.IsVar):
		return nil, nil, s.raise(exception.Instantiation().Explained("the keys of global_cardinality/2 must be integers"))
	case hasRepeats(keys):
		return nil, nil, s.raise(s.unexpected("gcc_unique_key_pairs", s.h.Deref(list)))
	}
	return keys, counts, s.checkIntegers(keys...) && s.checkIntegers(counts...)
}
