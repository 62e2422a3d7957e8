package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
)

// CheckDestination finds a path that cannot be written before the work is done, not after.
func CheckDestination(path string) (exists bool, err error) {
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

// WritePicture writes a figure or a page, and says so.
func WritePicture(cmd *cobra.Command, path string, content []byte) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, content, 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	Note(cmd, "wrote "+path)
	return nil
}

// PlotFile is the flag --plot.
type PlotFile struct {
	path   string
	format figure.Format
}

// AddPlotFlag adds --plot, which draws what is named.
func AddPlotFlag(cmd *cobra.Command, what string) *PlotFile {
	p := new(PlotFile)
	cmd.Flags().Var(p, "plot", "also draw "+what+", in a file whose name ends in .svg, .png or .pdf")
	return p
}

// String implements pflag.Value.
func (p *PlotFile) String() string { return p.path }

// Type implements pflag.Value.
func (*PlotFile) Type() string { return "FILE" }

// Set implements pflag.Value.
func (p *PlotFile) Set(path string) (err error) {
	if p.format, err = figure.FormatOf(path); err != nil {
		return err
	}
	p.path = path
	_, err = CheckDestination(path)
	return err
}

// Write composes the figure only if the flag was given.
func (p *PlotFile) Write(cmd *cobra.Command, compose func() figure.Figure) error {
	if p.path == "" {
		return nil
	}
	picture, err := compose().Render(p.format)
	if err != nil {
		return err
	}
	return WritePicture(cmd, p.path, picture)
}
