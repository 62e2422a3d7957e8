package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// ownFiles lists the files that every run has, in the order of their removal. With the draws gone
// first and the manifest next, a half-removed run is either replaceable or an abandoned start.
var ownFiles = []string{drawsFile, manifestFile, checkpointFile, spareFile}

// format1Attachments were written before any manifest, so a start that was killed does not list them.
var format1Attachments = []string{"job.json", "data.bin", "times.txt"}

// CheckFree returns an error unless a new run may be stored in dir.
func CheckFree(dir string, overwrite bool) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return cannotStore(dir, err)
	}
	if Holds(dir) {
		if !overwrite {
			return fmt.Errorf("%s already holds a run; resume it, choose another folder, or replace it with --force", dir)
		}
		if _, err := unseal[Manifest](dir, manifestFile); err == nil || exists(dir, lockFile) {
			return nil
		}
	}
	// The lock file is made first, so it marks the leftovers of a start that was killed.
	abandoned := exists(dir, lockFile)
	listed, _ := listedIn(dir)
	leftovers := slices.Concat(ownFiles, listed, format1Attachments, []string{lockFile})
	for _, entry := range entries {
		_, isClaim := parseClaim(entry.Name())
		if !abandoned || !isClaim && !slices.Contains(leftovers, strings.TrimSuffix(entry.Name(), partSuffix)) {
			return fmt.Errorf("%s is not empty and holds no stored run; choose a new or empty folder", dir)
		}
	}
	return nil
}

func cannotStore(dir string, err error) error {
	return fmt.Errorf("cannot store a run in %s: %w; choose another folder", dir, cause(err))
}

// cause drops the operation and path from an error of the system, for a message that names the folder.
func cause(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	if failure, ok := errors.AsType[*os.LinkError](err); ok {
		return failure.Err
	}
	return err
}

// clearRun removes a run's own files, and no others. The attached ones go first, while the manifest
// still lists them.
func clearRun(d disk, dir string) error {
	listed, _ := listedIn(dir)
	for _, name := range append(listed, ownFiles...) {
		for _, file := range []string{name + partSuffix, name} {
			err := retry(func() error { return d.remove(filepath.Join(dir, file)) })
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return nil
}

// Remove deletes the run in dir, if there is one, and then the folder unless it holds other files.
func Remove(dir string) error {
	if !exists(dir, lockFile) {
		return nil
	}
	guard, err := lock(realDisk{}, dir)
	if err != nil {
		return err
	}
	if err := errors.Join(clearRun(realDisk{}, dir), guard.release()); err != nil {
		return err
	}
	err = os.Remove(filepath.Join(dir, lockFile))
	_ = os.Remove(dir) // fails if it is not empty
	return err
}
