package value

// NoDictionary is the Dictionary with no entries, for tests. Every word of a Pool over it is local.
type NoDictionary struct{}

// Find finds nothing.
func (NoDictionary) Find([]byte) (id uint64, found bool, err error) { return 0, false, nil }

// Entry returns no entry, which a Pool reports as damage.
func (NoDictionary) Entry(uint64) ([]byte, error) { return nil, nil }
