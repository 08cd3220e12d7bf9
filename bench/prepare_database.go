package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/ddbd/ddbd/engine"
)

// prepareDatabase returns a folder under root that holds a database of inst's rules and facts. The
// folder is named after its content, so a folder from an earlier run is reused only if the content
// is the same.
func prepareDatabase(ctx context.Context, root string, inst *instance) (string, error) {
	digest := sha256.New()
	digest.Write([]byte(inst.program))
	for _, r := range inst.stored {
		digest.Write([]byte(r.name))
		digest.Write(r.tsv)
	}
	dir := filepath.Join(root, fmt.Sprintf("%s-%g-%x", inst.name, inst.scale, digest.Sum(nil)[:4]))
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}
	// Load into a staging folder, so that an interrupted load is never mistaken for a complete one.
	staging, err := os.MkdirTemp(root, "loading-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(staging)
	if err := loadDatabase(ctx, staging, inst); err != nil {
		return "", err
	}
	return dir, os.Rename(staging, dir)
}

func loadDatabase(ctx context.Context, dir string, inst *instance) (err error) {
	db, err := engine.Open(dir, engine.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	for _, r := range inst.stored {
		options := engine.LoadOptions{Format: "tsv", Header: new(false)}
		if _, err := db.Load(ctx, r.name, bytes.NewReader(r.tsv), options); err != nil {
			return fmt.Errorf("load %s: %w", r.name, err)
		}
	}
	_, err = db.PutProgram(ctx, "main", inst.program)
	return err
}
