package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestClaimedBlocksMakeUpTheText(t *testing.T) {
	rows := strings.Repeat("1.5,2\n", 9000) + strings.Repeat("3,", 5000) + "4\n"
	for name, c := range map[string]struct{ content, want string }{
		"plain":            {"a,b\n" + rows, rows},
		"only a header":    {"a,b\n", ""},
		"no last line end": {"a,b\n" + rows + "5", rows + "5"},
		"byte-order mark":  {"\ufeffa,b\n" + rows, rows},
		"Windows":          {strings.ReplaceAll("a,b\n"+rows, "\n", "\r\n"), rows},
		"Windows later on": {"a,b\n" + rows + strings.ReplaceAll(rows, "\n", "\r\n"), rows + rows},
	} {
		path := filepath.Join(t.TempDir(), "draws.csv")
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		r, err := (&Source{Name: name, path: path}).Read()
		if err != nil {
			t.Fatal(err)
		}
		r.Next()
		var got []byte
		for last := false; !last; {
			var fetch func() ([]byte, error)
			fetch, last = r.Claim(nil, 1000)
			block, err := fetch()
			got = append(got, block...)
			if err != nil || !last && block[len(block)-1] != '\n' {
				t.Fatalf("%s: a block ends within a line, or has the error %v", name, err)
			}
		}
		r.Close()
		if string(got) != c.want {
			t.Errorf("%s: the blocks, of %d bytes, are not the text, of %d", name, len(got), len(c.want))
		}
	}
}
