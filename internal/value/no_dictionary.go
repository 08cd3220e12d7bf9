package value

// NoDictionary is the Dictionary with no entries, for tests. A Pool that uses it makes all
// its ids itself.
type NoDictionary struct{}

// Find finds nothing.
func (NoDictionary) Find([]byte) (id uint64, found bool, err error) { return 0, false, nil }

// Entry returns no entry, so a Pool that asks for one reports a damaged dictionary.
func (NoDictionary) Entry(uint64) ([]byte, error) { return nil, nil }
