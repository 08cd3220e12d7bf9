package tabling

import (
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	// mostSingles is how many tables of a family one query may cache one by one.
	mostSingles = 64
	// longestCall is the size of the longest key that is worth caching under.
	longestCall = 512

	entryBytes = 256
)

// reuse fills a new table from the cache, if it is there.
func (s *Space) reuse(f *Family, t Table, key []value.Word) bool {
	cached, ok := s.cached(f, key)
	if !ok {
		return false
	}
	if cached.locals != nil {
		s.meter.Spend(cached.answers.Len())
		s.attach(t, &answerSet{Set: cached.answers.Map(s.pool.Unpack(cached.locals))})
		s.recount(s.setOf(t))
	} else if cached.answers != nil {
		s.attach(t, &answerSet{Set: cached.answers})
	}
	s.standings[t] = standing{complete, cached.truth, true}
	s.counts.Reused++
	f.hasComplete = true
	return true
}

func (s *Space) cached(f *Family, key []value.Word) (frozen, bool) {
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
	return frozen{}, false
}

func (s *Space) callKey(key []value.Word) (string, bool) {
	var buffer [64]byte
	call, ok := s.pool.AppendKey(buffer[:0], key, longestCall)
	return string(call), ok
}

// Publish offers the complete tables to the cache. The Space must not be used afterwards.
func (s *Space) Publish() {
	if s.cache == nil {
		return
	}
	// Tables may share large local terms, and each packs its own copy.
	p := publisher{Space: s, parcelBudget: 16*s.pool.Bytes() + 1<<16}
	for _, f := range s.families {
		if f.Version != nil && f.created > 0 {
			p.publish(f)
		}
	}
}

type publisher struct {
	*Space
	parcelBudget int64
}

func (p *publisher) publish(f *Family) {
	name, stamp := f.Version.Name(), f.Version.Stamp()
	if stamp == nil {
		return
	}
	bundled := f.created > mostSingles
	if bundled {
		p.publishBundle(f, &entry{stamp: stamp, turn: p.cache.turn})
	}
	singles := 0
	for i, t := range f.tables {
		if singles == mostSingles || bundled && i == mostSingles {
			break
		}
		key := f.keys.Row(i)
		if p.standings[t].reused || bundled && !slices.ContainsFunc(key, value.Word.Local) {
			continue
		}
		singles++
		call, ok := p.callKey(key)
		if table, bytes := p.freeze(f, t); ok && table.present {
			p.cache.cache.put(cacheKey{family: name, call: call}, &entry{
				stamp: stamp, turn: p.cache.turn, tables: []frozen{table}, bytes: entryBytes + int64(len(call)) + bytes,
			})
		}
	}
}

// publishBundle leaves out the tables whose keys have local words.
func (p *publisher) publishBundle(f *Family, bundle *entry) {
	keys, useful := f.keys, false
	if f.Width == 0 {
		bundle.standings = make([]standing, len(f.tables))
	} else {
		bundle.tables = grow.Table[frozen](len(f.tables))
	}
	bundle.keys, bundle.bytes = &keys, int64(entryBytes+keys.Bytes())+sliceBytes(bundle.standings)+sliceBytes(bundle.tables)
	for i, t := range f.tables {
		switch {
		case p.pool.HasLocals() && slices.ContainsFunc(keys.Row(i), value.Word.Local):
		case f.Width == 0:
			bundle.standings[i] = p.standings[t]
		default:
			var bytes int64
			bundle.tables[i], bytes = p.freeze(f, t)
			bundle.bytes += bytes
		}
		useful = useful || bundle.table(i).present
	}
	if useful { // else it would only take the place of a better one
		p.cache.cache.put(cacheKey{family: f.Version.Name(), bundle: f.shared.freeBundle()}, bundle)
	}
}

func (p *publisher) freeze(f *Family, t Table) (_ frozen, bytes int64) {
	table := &p.tables[t]
	if !p.Complete(t) {
		return frozen{}, 0
	}
	if f.Width == 0 || table.answers == 0 {
		return frozen{truth: p.standings[t].truth, present: true}, 0
	}
	set := p.sets[table.answers]
	answers := set.Set
	set.views = nil // the cache keeps the whole answerSet alive
	result, bytes := frozen{answers: answers, present: true}, int64(answers.Bytes())
	if !p.pool.HasLocals() || !answers.HasLocals() {
		return result, bytes
	}
	if p.parcelBudget < 0 {
		return frozen{}, 0
	}
	packer := p.pool.NewPacker()
	for i := range answers.Len() {
		for _, w := range answers.Row(i) {
			packer.Add(w)
		}
	}
	result.locals = packer.Parcel()
	p.parcelBudget -= result.locals.Bytes()
	return result, bytes + result.locals.Bytes()
}
