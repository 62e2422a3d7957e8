package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// disk is every way in which a writer changes a folder, so that tests can cut each one short.
type disk interface {
	write(file *os.File, data []byte) error
	sync(file *os.File) error
	rename(from, to string) error
	remove(path string) error
	tryLock(lock *flock.Flock) (bool, error)
}

type realDisk struct{}

func (realDisk) write(file *os.File, data []byte) error {
	_, err := file.Write(data)
	return err
}

func (realDisk) sync(file *os.File) error     { return file.Sync() }
func (realDisk) rename(from, to string) error { return os.Rename(from, to) }
func (realDisk) remove(path string) error     { return os.Remove(path) }

func (realDisk) tryLock(lock *flock.Flock) (bool, error) { return lock.TryLock() }

// retry repeats a change of name for about four seconds. Windows refuses one while any program has the
// file open, as a reader or a virus scanner may, and a network file system can fail for a moment.
func retry(change func() error) error {
	const firstPause, longestPause = 2 * time.Millisecond, 3 * time.Second
	for pause := firstPause; ; pause *= 2 {
		err := change()
		if err == nil || pause > longestPause || errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOSPC) {
			return err
		}
		time.Sleep(pause)
	}
}

// replace gives a file new content all at once. Durable content reaches the disk before its name
// does, so that a power cut leaves the old file or the new.
func replace(d disk, dir, name string, content []byte, durable bool) error {
	if err := writePart(d, dir, name, content, durable); err != nil {
		return err
	}
	return renamePart(d, dir, name)
}

// writePart writes a file's next content under a temporary name.
func writePart(d disk, dir, name string, content []byte, durable bool) error {
	path := filepath.Join(dir, name+partSuffix)
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	err = d.write(file, content)
	if err == nil && durable {
		err = d.sync(file)
	}
	if err = errors.Join(err, file.Close()); err != nil {
		_ = d.remove(path) // frees space on a full disk; a leftover is harmless
	}
	return err
}

func renamePart(d disk, dir, name string) error {
	return retry(func() error { return d.rename(filepath.Join(dir, name+partSuffix), filepath.Join(dir, name)) })
}

// syncNames makes renames durable where the system can; Windows and some network file systems cannot.
func syncNames(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
