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

// prepareDatabase returns a folder under root that holds the instance. The folder is named
// after its content, so one from an earlier run is reused only while it is still right.
func prepareDatabase(ctx context.Context, root string, in *instance) (string, error) {
	digest := sha256.New()
	digest.Write([]byte(in.program))
	for _, r := range in.stored {
		digest.Write([]byte(r.name))
		digest.Write(r.tsv)
	}
	dir := filepath.Join(root, fmt.Sprintf("%s-%g-%x", in.name, in.scale, digest.Sum(nil)[:4]))
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}
	// Loading aside keeps an interrupted load from being taken for a whole one.
	staging, err := os.MkdirTemp(root, "loading-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(staging)
	if err := loadDatabase(ctx, staging, in); err != nil {
		return "", err
	}
	return dir, os.Rename(staging, dir)
}

func loadDatabase(ctx context.Context, dir string, in *instance) (err error) {
	db, err := engine.Open(dir, engine.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	for _, r := range in.stored {
		options := engine.LoadOptions{Format: "tsv", Header: new(false)}
		if _, err := db.Load(ctx, r.name, bytes.NewReader(r.tsv), options); err != nil {
			return fmt.Errorf("load %s: %w", r.name, err)
		}
	}
	_, err = db.PutProgram(ctx, "main", in.program)
	return err
}
