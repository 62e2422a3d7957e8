package textfile

import (
	"bufio"
	"bytes"
	"io"

	"github.com/manychain/manychain/internal/machine/parallel"
)

// pieceSize is the text that one worker parses at a time.
const pieceSize = 128 << 10

// piece is some whole lines, with room for a value from each.
type piece struct {
	values []float64
	text   []byte
	after  int // the bytes that follow it in its block
}

// PlainLines reads lines into dst, on so many cores, for as long as each is just a number that
// [Floats] takes. It returns their count, and leaves the rest of the text to be read.
func (r *Reader) PlainLines(dst []float64, point byte, workers int) (n int) {
	var block []byte
	for last := false; !last; {
		block, last = r.Block(block, pieceSize*min(workers, 1+len(dst)/(pieceSize/16)))
		pieces := cutPieces(block, dst[n:])
		parallel.Each(workers, len(pieces), func(_, i int) {
			p := &pieces[i]
			count, rest, _ := Floats(p.values, p.text, OneColumn, point)
			p.values, p.text = p.values[:count], rest
		})
		for _, p := range pieces {
			n, r.lines = n+len(p.values), r.lines+len(p.values)
			if len(p.text) > 0 {
				unread := bytes.NewReader(block[len(block)-p.after-len(p.text):])
				r.text = bufio.NewReaderSize(io.MultiReader(unread, r.text), r.text.Size())
				return n
			}
		}
	}
	return n
}

func cutPieces(text []byte, room []float64) (pieces []piece) {
	for len(text) > 0 {
		_, rest, _ := bytes.Cut(text[min(pieceSize, len(text)):], []byte{'\n'})
		own := text[:len(text)-len(rest)]
		lines := min(bytes.Count(own, []byte{'\n'}), len(room))
		pieces = append(pieces, piece{room[:lines], own, len(rest)})
		text, room = rest, room[lines:]
	}
	return pieces
}
