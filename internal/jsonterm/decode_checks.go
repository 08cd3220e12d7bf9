package jsonterm

import "github.com/ddbd/ddbd/internal/fault"

// entrySize is what an entry of a batch adds to the size of the terms read. Its map takes far more
// memory than its text.
const entrySize = 16

// CheckBatch reads an array of the objects that CheckBindings reads. The result is not nil.
func (d *Decoder) CheckBatch() ([]map[string]any, error) {
	batch := []map[string]any{}
	err := d.Array(func() error { return d.addEntry(&batch) })
	return batch, err
}

// CheckFile reads a whole text that is a CheckBatch, or else its objects one after another.
func (d *Decoder) CheckFile() (batch []map[string]any, err error) {
	batch = []map[string]any{}
	if d.peek() == '[' {
		batch, err = d.CheckBatch()
	} else {
		for err == nil && d.peek() == '{' {
			err = d.addEntry(&batch)
		}
	}
	if err == nil && len(batch) == 0 && d.End() != nil {
		err = d.expected(`an object of bindings, such as {"U": "ana"}`)
	}
	if err != nil {
		return nil, err
	}
	return batch, d.End()
}

func (d *Decoder) addEntry(batch *[]map[string]any) error {
	entry, err := d.CheckBindings()
	if err != nil {
		return fault.InEntry(len(*batch), err)
	}
	*batch = append(*batch, entry)
	return d.addSize(entrySize)
}

// CheckBindings reads an object with the values of a check's variables. A value that is no ground
// term leaves its variable unbound, which is a fault.BadRequest.
func (d *Decoder) CheckBindings() (map[string]any, error) {
	bindings := map[string]any{}
	err := d.Object(func(name string) (err error) {
		bindings[name], err = d.Term()
		if err != nil && fault.From(err).Code == fault.BadData {
			return fault.New(fault.BadRequest, "the binding of %.80s: %w", name, err)
		}
		return err
	})
	return bindings, err
}
