package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// Writer adds to a run, and holds its lock until Close.
type Writer struct {
	Run
	// StateCost is how long the last save took apart from its draws, which must be written anyway.
	StateCost time.Duration

	disk   disk
	guard  *guard
	draws  *os.File
	buffer []byte
	// asFound is the run when it was locked; nil for a new one.
	asFound *Run
}

// Create starts a run in dir. Only if overwrite is set may dir hold a run, which is then replaced.
func Create(dir string, overwrite bool, manifest Manifest, origin Origin, plan Plan) (*Writer, error) {
	return create(realDisk{}, dir, overwrite, manifest, origin, plan)
}

func create(d disk, dir string, overwrite bool, manifest Manifest, origin Origin, plan Plan) (*Writer, error) {
	manifest.Attach(origin)
	text, err := seal(manifest)
	if err != nil {
		return nil, err
	}
	fingerprint, err := fingerprintOf(text)
	if err != nil {
		return nil, err
	}
	checkFolder := func() error {
		return cmp.Or(CheckFree(dir, overwrite), checkNames(dir, manifest.Settings.attachments()))
	}
	if err := checkFolder(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, cannotStore(dir, err)
	}
	guard, err := lock(d, dir)
	if err != nil {
		return nil, err
	}
	_, chains := manifest.Held()
	checkpoint := Checkpoint{Plan: plan, Chains: make([]ChainState, chains), Run: fingerprint}
	w := &Writer{Run: Run{Dir: dir, Manifest: manifest, Checkpoint: checkpoint, fingerprint: fingerprint}, disk: d, guard: guard}
	// Another process may have stored a whole run between the first check and the lock.
	if err := checkFolder(); err != nil {
		return nil, errors.Join(err, w.Close())
	}
	if err := w.layOut(text, origin); err != nil {
		return nil, errors.Join(cannotStore(dir, err), w.Close())
	}
	return w, nil
}

// layOut writes the manifest first, so that no attached file is ever unlisted. It gives it its name
// last, since a folder that has one can be resumed.
func (w *Writer) layOut(manifest []byte, origin Origin) (err error) {
	if err := clearRun(w.disk, w.Dir); err != nil {
		return err
	}
	if err := writePart(w.disk, w.Dir, manifestFile, manifest, true); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(origin.Files)) {
		if err := replace(w.disk, w.Dir, name, origin.Files[name], true); err != nil {
			return err
		}
	}
	if w.draws, err = os.Create(filepath.Join(w.Dir, drawsFile)); err != nil {
		return err
	}
	if err := w.commit(w.Checkpoint); err != nil {
		return err
	}
	defer syncNames(w.Dir)
	return renamePart(w.disk, w.Dir, manifestFile)
}

// Lock returns a writer that adds to the run, from its latest checkpoint. It changes nothing until
// the first Save.
func (r *Run) Lock() (*Writer, error) { return r.lock(realDisk{}) }

func (r *Run) lock(d disk) (*Writer, error) {
	dir := r.Dir
	guard, err := lock(d, dir)
	if err != nil {
		return nil, err
	}
	w := &Writer{disk: d, guard: guard}
	latest, err := openState(dir)
	if err == nil && latest.fingerprint != r.fingerprint {
		err = fmt.Errorf("another process has just replaced the run in %s; try again", dir)
	}
	if err != nil {
		return nil, errors.Join(err, w.Close())
	}
	w.Run, w.asFound = *latest, latest
	if w.draws, err = os.OpenFile(filepath.Join(dir, drawsFile), os.O_WRONLY, 0); err != nil {
		return nil, errors.Join(unreadable(dir, drawsFile, err), w.Close())
	}
	return w, nil
}

// Save appends the draws that are new in next, then makes next the run's checkpoint. The first of
// the values is the first draw that next does not discard. A failure leaves the last checkpoint whole.
func (w *Writer) Save(next Checkpoint, values Columns) error {
	err := w.save(next, func(emit func([]byte) error) error {
		longest := longestBlock(w.Manifest.Settings.Columns)
		for chain, state := range next.Chains {
			for first := w.Checkpoint.Chains[chain].Draws; first < state.Draws; first += longest {
				b := block{chain: chain, first: first, count: min(longest, state.Draws-first)}
				w.buffer = w.appendBlock(w.buffer[:0], b, values, first-next.Plan.Discard)
				if err := emit(w.buffer); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if errors.Is(err, errTakenOver) {
		return fmt.Errorf("cannot save the run in %s: %w, while this one stood still; let that one finish it", w.Dir, err)
	}
	if err != nil {
		return fmt.Errorf("cannot save the run in %s: %w; its last checkpoint is whole, so resume it once that is mended", w.Dir, cause(err))
	}
	return nil
}

func (w *Writer) save(next Checkpoint, blocks func(emit func([]byte) error) error) error {
	next.Run, next.DrawsBytes, next.Priors = w.Checkpoint.Run, w.Checkpoint.DrawsBytes, w.Checkpoint.Priors
	err := w.dropTornTail()
	if err == nil {
		err = blocks(func(block []byte) error {
			if err := w.guard.confirm(); err != nil {
				return err
			}
			next.DrawsBytes += int64(len(block))
			return w.disk.write(w.draws, block)
		})
	}
	if err == nil {
		err = w.disk.sync(w.draws)
	}
	if err != nil {
		_ = w.dropTornTail() // frees space on a full disk
		return err
	}
	return w.commit(next)
}

// dropTornTail removes what a crash left beyond the checkpoint.
func (w *Writer) dropTornTail() error {
	if err := w.guard.confirm(); err != nil {
		return err
	}
	if sizeOf(w.Dir, drawsFile) > w.Checkpoint.DrawsBytes {
		if err := w.draws.Truncate(w.Checkpoint.DrawsBytes); err != nil {
			return err
		}
	}
	_, err := w.draws.Seek(w.Checkpoint.DrawsBytes, io.SeekStart)
	return err
}

func (w *Writer) commit(next Checkpoint) error {
	start := time.Now()
	text, err := seal(next)
	if err != nil {
		return err
	}
	err = w.commitText(next, text)
	w.StateCost = time.Since(start)
	return err
}

// commitText writes the checkpoint twice, so that damage to one copy loses nothing.
func (w *Writer) commitText(next Checkpoint, text []byte) error {
	if err := w.guard.confirm(); err != nil {
		return err
	}
	if err := replace(w.disk, w.Dir, checkpointFile, text, true); err != nil {
		return err
	}
	w.Checkpoint, w.checkpointText = next, text
	w.saveSpare(text)
	syncNames(w.Dir)
	return nil
}

// saveSpare may fail, since the run is whole without it, and the next save tries again.
func (w *Writer) saveSpare(text []byte) {
	path := filepath.Join(w.Dir, spareFile)
	if writePart(w.disk, w.Dir, spareFile, text, false) == nil && w.disk.rename(path+partSuffix, path) != nil {
		_ = w.disk.remove(path + partSuffix)
	}
}

// Revert undoes every save since [Run.Lock].
func (w *Writer) Revert() error {
	if bytes.Equal(w.checkpointText, w.asFound.checkpointText) {
		return nil
	}
	err := w.guard.confirm()
	if err == nil {
		_ = w.disk.remove(filepath.Join(w.Dir, spareFile)) // it counts draws that are about to go
		err = w.commitText(w.asFound.Checkpoint, w.asFound.checkpointText)
	}
	if err == nil {
		err = w.dropTornTail()
	}
	if err != nil {
		return fmt.Errorf("cannot put the run in %s back as it was: %w; its last checkpoint is whole", w.Dir, cause(err))
	}
	return nil
}

// Close releases the lock.
func (w *Writer) Close() error {
	var err error
	if w.draws != nil {
		err = w.draws.Close()
	}
	return errors.Join(err, w.guard.release())
}
