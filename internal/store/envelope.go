package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

type envelope struct {
	Format   int             `json:"format"`
	Checksum uint32          `json:"crc32c"`
	Content  json.RawMessage `json:"content"`
}

func seal[T Manifest | Checkpoint](content T) ([]byte, error) {
	text, err := json.Marshal(content)
	return fmt.Appendf(nil, "{\"format\":%d,\"crc32c\":%d,\"content\":%s}\n", Format, checksum(text), text), err
}

// sealed is a file's content, with the bytes that it was read from.
type sealed[T Manifest | Checkpoint] struct {
	content T
	file    []byte
}

func unseal[T Manifest | Checkpoint](dir, name string) (s sealed[T], err error) {
	if s.file, err = os.ReadFile(filepath.Join(dir, name)); err != nil {
		return s, unreadable(dir, name, err)
	}
	var e envelope
	err = json.Unmarshal(s.file, &e)
	if e.Format > Format {
		return s, fmt.Errorf("the run in %s has format %d, and this release reads up to %d; use a newer manychain", dir, e.Format, Format)
	}
	if err != nil || e.Format < 1 || checksum(e.Content) != e.Checksum || json.Unmarshal(e.Content, &s.content) != nil {
		return s, damaged(dir, name, "fails its checksum")
	}
	return s, nil
}

// fingerprintOf returns the checksum of the settings in a manifest's file, which enters that of every
// block, so that the files of different runs cannot be mixed. It is of the bytes as they were stored,
// and so does not depend on which fields this release knows.
func fingerprintOf(manifest []byte) (uint32, error) {
	var stored struct {
		Content struct {
			Settings json.RawMessage `json:"settings"`
		} `json:"content"`
	}
	err := json.Unmarshal(manifest, &stored)
	return checksum(stored.Content.Settings), err
}

func damaged(dir, name, how string) error {
	return fmt.Errorf("the run in %s is damaged: %s %s; restore that file from a copy, or repeat the run with the same seed", dir, name, how)
}

func unreadable(dir, name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return damaged(dir, name, "is missing")
	}
	return err
}
