package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
)

// checkDestination finds a path that cannot be written before the work is done, not after.
func checkDestination(path string) (exists bool, err error) {
	switch info, err := os.Stat(path); {
	case path == "" || os.IsPathSeparator(path[len(path)-1]) || err == nil && info.IsDir():
		return false, errors.New("name a file, not a folder")
	case err == nil:
		return info.Mode().IsRegular() && info.Size() > 0, nil
	case errors.Is(err, fs.ErrNotExist):
		return false, nil
	default:
		return false, err
	}
}

func writePicture(cmd *cobra.Command, path string, content []byte) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, content, 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	note(cmd, "wrote "+path)
	return nil
}

// pageFile is a flag that names a report's page.
type pageFile string

func (p pageFile) String() string { return string(p) }
func (pageFile) Type() string     { return "FILE" }

func (p *pageFile) Set(path string) error {
	exists, err := checkDestination(path)
	if exists && !strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".htm") {
		return errors.New("that would overwrite a file that is not a page; choose a name that ends in .html")
	}
	*p = pageFile(path)
	return err
}

// write does nothing unless the flag was given.
func (p pageFile) write(cmd *cobra.Command, r *report.Report) error {
	if p == "" {
		return nil
	}
	page, err := r.Page(cmd.Context())
	if err != nil {
		return err
	}
	return writePicture(cmd, string(p), page)
}

// plotFile is the flag --plot.
type plotFile struct {
	path   string
	format figure.Format
}

func addPlotFlag(cmd *cobra.Command, what string) *plotFile {
	p := new(plotFile)
	cmd.Flags().Var(p, "plot", "also draw "+what+", in a file whose name ends in .svg, .png or .pdf")
	return p
}

func (p *plotFile) String() string { return p.path }
func (*plotFile) Type() string     { return "FILE" }

func (p *plotFile) Set(path string) (err error) {
	if p.format, err = figure.FormatOf(path); err != nil {
		return err
	}
	p.path = path
	_, err = checkDestination(path)
	return err
}

// write composes the figure only if the flag was given.
func (p *plotFile) write(cmd *cobra.Command, compose func() figure.Figure) error {
	if p.path == "" {
		return nil
	}
	picture, err := compose().Render(p.format)
	if err != nil {
		return err
	}
	return writePicture(cmd, p.path, picture)
}
