package job

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/manychain/manychain/internal/text/textfile"
)

// include is one #include of a program. A stored run lists them in the order in which they were met.
type include struct {
	// Name is what the line asks for, and Path where that was found, from the program's folder.
	Name string `json:"name"`
	Path string `json:"path"`
	Text string `json:"text"`
}

type includer = func(from, name string) (path, text string, err error)

// readSource stops a little past the compiler's limit, which then says that the program is too long.
func readSource(path string) ([]byte, error) {
	const longest = 17 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil, textfile.Unreadable(path, err)
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(file, longest))
	if err != nil {
		return nil, textfile.Unreadable(path, err)
	}
	return text, nil
}

// includeFromDisk looks beside the file that asks, and then beside the program. It records what it finds.
func (p *Program) includeFromDisk(program string) includer {
	home := filepath.Dir(program)
	return func(from, name string) (string, string, error) {
		path := within(filepath.Dir(from), name)
		text, err := readSource(path)
		if errors.Is(err, fs.ErrNotExist) && filepath.Dir(from) != home {
			path = within(home, name)
			text, err = readSource(path)
		}
		if err != nil {
			return "", "", err
		}
		relative, err := filepath.Rel(home, path)
		if err != nil || filepath.IsAbs(name) {
			relative = path
		}
		p.includes = append(p.includes, include{name, filepath.ToSlash(relative), string(text)})
		return path, string(text), nil
	}
}

func within(dir, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}

// includeAsStored hands the recorded files out again, and never looks at the disk.
func (p *Program) includeAsStored() includer {
	left := p.includes
	return func(_, name string) (string, string, error) {
		if len(left) == 0 || left[0].Name != name {
			return "", "", fmt.Errorf("the stored run does not hold %s", name)
		}
		next := left[0]
		left = left[1:]
		return next.Path, next.Text, nil
	}
}
