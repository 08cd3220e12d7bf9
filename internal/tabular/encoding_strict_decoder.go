package tabular

import (
	"bytes"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

const (
	replacementCharacter = "\uFFFD"
	// undecodable is invalid UTF-8 of the same length as replacementCharacter.
	undecodable = "\xFF\xFF\xFF"
)

// strictDecoder writes invalid UTF-8 for bytes that it cannot decode. The decoders of x/text
// write U+FFFD for them, which hides the damage, because a valid file may hold that character
// too.
type strictDecoder struct {
	transform.Transformer
	// encodedReplacement is U+FFFD in the file's encoding, or nil if the encoding has no such
	// character.
	encodedReplacement []byte
}

func newStrictDecoder(e encoding.Encoding) strictDecoder {
	d := strictDecoder{Transformer: e.NewDecoder()}
	if encoded, err := e.NewEncoder().Bytes([]byte(replacementCharacter)); err == nil {
		d.encodedReplacement = encoded
	}
	return d
}

func (d strictDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	nDst, nSrc, err = d.Transformer.Transform(dst, src, atEOF)
	decoded := dst[:nDst]
	for {
		start := bytes.Index(decoded, []byte(replacementCharacter))
		if start < 0 {
			return nDst, nSrc, err
		}
		end := start + len(replacementCharacter)
		wasInFile := false
		if d.encodedReplacement != nil {
			src = d.skip(decoded[:start], src, atEOF)
			wasInFile = bytes.HasPrefix(src, d.encodedReplacement)
			src = d.skip(decoded[start:end], src, atEOF)
		}
		if !wasInFile {
			copy(decoded[start:end], undecodable)
		}
		decoded = decoded[end:]
	}
}

// skip returns the rest of src after the bytes that produced decoded. It finds them by
// decoding them again into the same buffer, which is safe because the encodings that can hold
// U+FFFD keep no state.
func (d strictDecoder) skip(decoded, src []byte, atEOF bool) []byte {
	_, consumed, _ := d.Transformer.Transform(decoded, src, atEOF) // It stops when decoded is full.
	return src[consumed:]
}
