// Package spool carries bulk data between a client and the database, by way of
// temporary files, so that neither waits for the other.
package spool

import "os"

// File is a temporary file that Close removes.
type File struct{ *os.File }

// Create makes a File in dir, or in the system's temporary folder if dir is "". It is named
// ddbd-*.tmp, because package storage removes leftover files with such names when it opens
// a data folder.
func Create(dir string) (*File, error) {
	f, err := os.CreateTemp(dir, "ddbd-*.tmp")
	if err != nil {
		return nil, err
	}
	// Where the system lets an open file be removed, doing so now means that not even a
	// crash leaves it behind.
	os.Remove(f.Name())
	return &File{f}, nil
}

// Close closes and removes the file.
func (f *File) Close() error {
	defer os.Remove(f.Name())
	return f.File.Close()
}
