// Package provider gives a government body one name, however a file wrote it: 市人社局 in a
// source of Ningbo is 宁波市人力资源和社会保障局. It also finds such names by their short forms.
//
// Its answers depend only on its arguments and the dictionaries, and its functions are safe
// for concurrent use. It knows nothing of records or of an operator's aliases.
package provider
