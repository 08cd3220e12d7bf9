package tabling

// This file moves complete tables between a query's Space and the shared Cache. A cache
// entry is a single, which holds one table, or a bundle, which holds many tables of one
// call pattern. A query-local word stands for a term that is not in the database's
// dictionary, and means nothing in another query.

import (
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	// maxSingles is how many tables of a family one query may cache as separate entries. A
	// query that evaluates more caches them as a bundle.
	maxSingles = 64
	// maxCallKeyBytes is the size of the longest encoded call key that is cached.
	maxCallKeyBytes = 512

	// entryBytes estimates the fixed overhead of a cache entry.
	entryBytes = 256
)

// reuse fills the new table t from the cache, and reports whether the cache had it.
func (s *Space) reuse(f *Family, t Table, key []value.Word) bool {
	hit, ok := s.lookUpCache(f, key)
	if !ok {
		return false
	}
	if hit.locals != nil {
		s.meter.Spend(hit.answers.Len())
		translated := hit.answers.Map(s.pool.Unpack(hit.locals))
		s.attach(t, &answerSet{Set: translated})
		s.recount(s.setOf(t))
	} else if hit.answers != nil {
		s.attach(t, &answerSet{Set: hit.answers})
	}
	s.statuses[t] = status{state: complete, truth: hit.truth, reused: true}
	s.counts.Reused++
	f.hasComplete = true
	return true
}

// lookUpCache searches the family's bundles and then its singles for a call. Bundles
// are keyed by raw words, so they cannot match a key that has query-local words.
func (s *Space) lookUpCache(f *Family, key []value.Word) (cachedTable, bool) {
	if f.shared.hasBundles && !slices.ContainsFunc(key, value.Word.Local) {
		for _, bundle := range f.shared.bundles {
			if bundle == nil {
				continue
			}
			if i := bundle.keys.Find(key); i >= 0 && bundle.table(i).present {
				return bundle.table(i), true
			}
		}
	}
	if f.shared.hasSingles {
		if call, ok := s.callKey(key); ok {
			return s.cache.single(f.Version, call)
		}
	}
	return cachedTable{}, false
}

// callKey encodes a key in a form that means the same in every query. It reports false
// if the encoding would be too long.
func (s *Space) callKey(key []value.Word) (string, bool) {
	var buffer [64]byte
	call, ok := s.pool.AppendKey(buffer[:0], key, maxCallKeyBytes)
	return string(call), ok
}

// Publish offers the complete tables to the cache. The Space must not be used afterwards.
func (s *Space) Publish() {
	if s.cache == nil {
		return
	}
	// Each cached table packs its own copy of the query-local terms that it uses. Tables
	// may share large terms, so the total size of the copies is limited.
	p := publisher{space: s, parcelBudget: 16*s.pool.Bytes() + 1<<16}
	for _, f := range s.families {
		if f.Version != nil && f.created > 0 {
			p.publish(f)
		}
	}
}

// publisher copies the complete tables of a Space into the cache.
type publisher struct {
	space        *Space
	parcelBudget int64 // the bytes that may still be spent on copies of query-local terms
}

// publish caches the complete tables of one family. If they are many they go into a
// bundle, and only tables whose keys have query-local words become singles.
func (p *publisher) publish(f *Family) {
	s := p.space
	name := f.Version.Name()
	stamp := f.Version.Stamp()
	if stamp == nil {
		return
	}
	bundled := f.created > maxSingles
	if bundled {
		p.publishBundle(f, &entry{stamp: stamp, snapshotSeq: s.cache.snapshotSeq})
	}
	singles := 0
	for i, t := range f.tables {
		if singles == maxSingles || bundled && i == maxSingles {
			break
		}
		key := f.keys.Row(i)
		if s.statuses[t].reused || bundled && !slices.ContainsFunc(key, value.Word.Local) {
			continue
		}
		singles++
		call, ok := s.callKey(key)
		if table, bytes := p.toCached(f, t); ok && table.present {
			s.cache.cache.put(cacheKey{family: name, call: call}, &entry{
				stamp: stamp, snapshotSeq: s.cache.snapshotSeq, tables: []cachedTable{table}, bytes: entryBytes + int64(len(call)) + bytes,
			})
		}
	}
}

// publishBundle fills bundle with the family's tables and caches it. It leaves out the
// tables whose keys have query-local words.
func (p *publisher) publishBundle(f *Family, bundle *entry) {
	s := p.space
	keys := f.keys // a copy, so that the cache does not keep the Family alive
	if f.Width == 0 {
		bundle.statuses = make([]status, len(f.tables))
	} else {
		bundle.tables = grow.Table[cachedTable](len(f.tables))
	}
	bundle.keys = &keys
	bundle.bytes = int64(entryBytes+keys.Bytes()) + sliceBytes(bundle.statuses) + sliceBytes(bundle.tables)
	useful := false
	for i, t := range f.tables {
		switch {
		case s.pool.HasLocals() && slices.ContainsFunc(keys.Row(i), value.Word.Local):
		case f.Width == 0:
			bundle.statuses[i] = s.statuses[t]
		default:
			var bytes int64
			bundle.tables[i], bytes = p.toCached(f, t)
			bundle.bytes += bytes
		}
		useful = useful || bundle.table(i).present
	}
	if useful { // an empty bundle would only displace a better one
		s.cache.cache.put(cacheKey{family: f.Version.Name(), bundle: f.shared.bundleToReplace()}, bundle)
	}
}

// toCached returns the cacheable form of a table and its size. It returns the zero
// cachedTable if the table is incomplete, or has query-local terms and p.parcelBudget
// is spent.
func (p *publisher) toCached(f *Family, t Table) (_ cachedTable, bytes int64) {
	s := p.space
	table := &s.tables[t]
	if !s.Complete(t) {
		return cachedTable{}, 0
	}
	if f.Width == 0 || table.answers == 0 {
		return cachedTable{truth: s.statuses[t].truth, present: true}, 0
	}
	set := s.sets[table.answers]
	answers := set.Set
	set.indexes = nil // answers points into set, so the cache would keep the indexes alive
	result := cachedTable{answers: answers, present: true}
	bytes = int64(answers.Bytes())
	if !s.pool.HasLocals() || !answers.HasLocals() {
		return result, bytes
	}
	if p.parcelBudget < 0 {
		return cachedTable{}, 0
	}
	packer := s.pool.NewPacker()
	for i := range answers.Len() {
		for _, w := range answers.Row(i) {
			packer.Add(w)
		}
	}
	result.locals = packer.Parcel()
	p.parcelBudget -= result.locals.Bytes()
	return result, bytes + result.locals.Bytes()
}
