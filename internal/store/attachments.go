package store

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Origin is what a run keeps of where it came from: a command line, and attached files by name.
type Origin struct {
	Command string
	Files   map[string][]byte
}

// DataPrefix begins the name of an attached file that holds data, so that other data can be told
// from another model.
const DataPrefix = "data."

// plainName is safe on every file system, and cannot lead out of the folder.
var plainName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]*(\.[a-z0-9_-]+)+$`)

func isAttachable(name string) bool {
	return plainName.MatchString(name) && name != lockFile && !slices.Contains(ownFiles, name) && !strings.HasSuffix(name, partSuffix)
}

// Attach records the origin in the manifest.
func (m *Manifest) Attach(origin Origin) {
	m.Command = origin.Command
	m.Settings.Attached = map[string]uint32{}
	for name, content := range origin.Files {
		m.Settings.Attached[name] = checksum(content)
	}
}

func (s Settings) attachments() []string { return slices.Sorted(maps.Keys(s.Attached)) }

func (s Settings) sameData(other Settings) bool {
	return !slices.ContainsFunc(append(s.attachments(), other.attachments()...), func(name string) bool {
		return strings.HasPrefix(name, DataPrefix) && s.Attached[name] != other.Attached[name]
	})
}

// readOrigin reads and checks the attached files.
func readOrigin(dir string, m Manifest) (Origin, error) {
	origin := Origin{Command: m.Command, Files: map[string][]byte{}}
	for _, name := range m.Settings.attachments() {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return origin, unreadable(dir, name, err)
		}
		if checksum(content) != m.Settings.Attached[name] {
			return origin, damaged(dir, name, "fails its checksum")
		}
		origin.Files[name] = content
	}
	return origin, nil
}

// listedIn returns the attached files of the run in dir, or of a start there that was cut short. It
// reports false if no manifest is whole.
func listedIn(dir string) (names []string, known bool) {
	for _, file := range []string{manifestFile, manifestFile + partSuffix} {
		if m, err := unseal[Manifest](dir, file); err == nil && m.content.valid() {
			names, known = append(names, m.content.Settings.attachments()...), true
		}
	}
	return names, known
}

// checkNames refuses to attach a file over one that the run in dir does not list. Where a damaged
// manifest lists nothing any more, a file of that very name is taken for the run's.
func checkNames(dir string, names []string) error {
	listed, known := listedIn(dir)
	for _, name := range names {
		switch {
		case !isAttachable(name):
			return fmt.Errorf("a run cannot hold a file named %q", name)
		case known && exists(dir, name) && !slices.Contains(listed, name):
			return fmt.Errorf("%s is not a part of the run in its folder, and the new run needs that name; move the file, or choose another folder", filepath.Join(dir, name))
		}
	}
	return nil
}
