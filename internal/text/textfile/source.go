// Package textfile reads tables of numbers as people and programs save them: gzipped or not, in
// UTF-8, UTF-16 or Windows-1252, with any line ends, separator and decimal mark.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// heldInMemory is how much of a pipe is kept before the rest goes to a temporary file.
const heldInMemory = 8 << 20

// Source is a file or a pipe that can be read more than once, one reading at a time. Readers count
// the rows first, so that they allocate once and refuse at once what is too large.
type Source struct {
	// Name is what messages call the source.
	Name string

	path  string    // a regular file, opened anew for each reading
	head  []byte    // or else the start of a pipe,
	spool *os.File  // what has been read of it since,
	rest  io.Reader // and what has not
	pipe  *os.File
}

// Open returns the file or named pipe at path, or else stdin if the path is "-".
func Open(path string, stdin io.Reader) (*Source, error) {
	if path == "-" {
		return fromReader("standard input", stdin)
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, Unreadable(path, err)
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder; name a file in it", path)
	case info.Mode().IsRegular():
		return &Source{Name: path, path: path}, nil
	}
	pipe, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	s, err := fromReader(path, pipe)
	if err != nil {
		return nil, errors.Join(err, pipe.Close())
	}
	s.pipe = pipe
	return s, nil
}

// FromBytes returns a source that is already in memory.
func FromBytes(name string, content []byte) *Source { return &Source{Name: name, head: content} }

// fromReader returns a source that remembers what it has read from r.
func fromReader(name string, r io.Reader) (*Source, error) {
	head, err := io.ReadAll(io.LimitReader(r, heldInMemory))
	if err != nil {
		return nil, Unreadable(name, err)
	}
	s := FromBytes(name, head)
	if len(head) == heldInMemory {
		if s.spool, err = os.CreateTemp("", "manychain-input-"); err != nil {
			return nil, fmt.Errorf("%s needs a temporary file: %w", name, err)
		}
		// Where an open file can be removed, not even a killed process leaves it behind.
		_ = os.Remove(s.spool.Name())
		s.rest = io.TeeReader(r, s.spool)
	}
	return s, nil
}

// Bytes returns the content from its start, undecoded.
func (s *Source) Bytes() (io.ReadCloser, error) {
	switch {
	case s.path != "":
		file, err := os.Open(s.path)
		if err != nil {
			return nil, Unreadable(s.Name, err)
		}
		return file, nil
	case s.spool != nil:
		if _, err := s.spool.Seek(0, io.SeekStart); err != nil {
			return nil, Unreadable(s.Name, err)
		}
		return io.NopCloser(io.MultiReader(bytes.NewReader(s.head), s.spool, s.rest)), nil
	}
	return io.NopCloser(bytes.NewReader(s.head)), nil
}

// Close releases a pipe and its temporary file. Nothing is lost if that fails.
func (s *Source) Close() {
	if s.pipe != nil {
		_ = s.pipe.Close()
	}
	if s.spool != nil {
		_ = s.spool.Close()
		_ = os.Remove(s.spool.Name())
	}
}

// Unreadable words a failure to read a file, naming the file once.
func Unreadable(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
