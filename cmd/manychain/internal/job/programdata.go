package job

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile"
	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/models/stan"
)

// readProgramData reads JSON, R's dump format or a table, given the variables that the program declares.
func readProgramData(request Request, declared []string) (data stan.Data, notes []string, err error) {
	source, err := textfile.Open(request.Data, request.Reading.Stdin)
	if err != nil {
		return data, nil, err
	}
	defer source.Close()
	data.File = source.Name
	if !isTable(source) {
		data.Content, err = readAll(source)
		if request.Reading.Sheet != "" || len(request.Reading.Missing) > 0 {
			notes = []string{source.Name + " is no table, so --sheet and --missing have no effect."}
		}
		return data, notes, err
	}
	needed := slices.DeleteFunc(declared, func(name string) bool { return request.Values[name] != nil })
	fields, notes, err := datafile.ReadFields(source, needed, request.Reading)
	for _, field := range fields {
		data.Table = append(data.Table, stan.Column(field))
	}
	return data, notes, err
}

// assignment begins a variable in R's dump format, whose arrow may stand on the next line.
var assignment = regexp.MustCompile("^[\"'`]?[\\pL.][\\pL\\d._]*[\"'`]?\\s*(<-|=)")

// isTable goes by the name if that is one of Stan's, and otherwise by the first lines, since a pipe has none.
func isTable(source *textfile.Source) bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(source.Name), ".gz"))
	if slices.Contains([]string{".json", ".r", ".rdump"}, extension) {
		return false
	}
	reader, err := source.Read()
	if err != nil {
		return true // the reader of tables takes a workbook, and words any other fault
	}
	defer reader.Close()
	start, _ := reader.Block(nil, 4096)
	start = bytes.TrimSpace(start)
	for bytes.HasPrefix(start, []byte("#")) {
		_, start, _ = bytes.Cut(start, []byte("\n"))
		start = bytes.TrimSpace(start)
	}
	if bytes.HasPrefix(start, []byte("{")) {
		return false
	}
	// A table's title may hold an equals sign, so only a file that is not named as a table may use that.
	match := assignment.FindSubmatch(start)
	return match == nil || string(match[1]) == "=" && extension != ""
}

// ReadFile returns the bytes of a file, or of stdin if the path is "-".
func ReadFile(path string, stdin io.Reader) ([]byte, error) {
	source, err := textfile.Open(path, stdin)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return readAll(source)
}

func readAll(source *textfile.Source) ([]byte, error) {
	const longest = 4<<30 + 1 // a byte more than the data's parser takes
	content, err := source.Bytes()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	var all bytes.Buffer
	all.Grow(bytes.MinRead) // so that an empty file is not nil
	if file, ok := content.(*os.File); ok {
		if info, err := file.Stat(); err == nil {
			all.Grow(int(min(info.Size(), 1<<30)) + bytes.MinRead)
		}
	}
	if _, err := all.ReadFrom(io.LimitReader(content, longest)); err != nil {
		return nil, textfile.Unreadable(source.Name, err)
	}
	return all.Bytes(), nil
}
