"""The kinds of node, numbered as libclang numbers its cursors."""

from enum import IntEnum


class Kind(IntEnum):
    OTHER = 0

    UNEXPOSED_DECLARATION = 1  # a structured binding or one of its names, a variable template, or `export`
    STRUCT = 2
    UNION = 3
    FIELD = 6
    ENUMERATOR = 7
    FUNCTION = 8
    VARIABLE = 9
    PARAMETER = 10
    TYPEDEF = 20
    METHOD = 21
    NAMESPACE = 22
    LINKAGE = 23  # `extern "C" { }`
    CONSTRUCTOR = 24
    DESTRUCTOR = 25
    CONVERSION = 26

    FIELD_NAME = 47
    LABEL_NAME = 48
    CAPTURE = 50

    UNEXPOSED = 100
    NAME = 101
    MEMBER = 102
    CALL = 103
    INTEGER = 106
    FLOATING = 107
    IMAGINARY = 108
    STRING = 109
    CHARACTER = 110
    PARENTHESES = 111
    UNARY = 112
    SUBSCRIPT = 113
    BINARY = 114
    COMPOUND_ASSIGNMENT = 115
    CONDITIONAL = 116
    CAST = 117
    COMPOUND_LITERAL = 118
    INITIALISER_LIST = 119
    LABEL_ADDRESS = 120
    STATEMENT_EXPRESSION = 121
    GENERIC = 122
    DYNAMIC_CAST = 125
    TYPEID = 129
    BOOLEAN = 130
    NULLPTR = 131
    THIS = 132
    THROW = 133
    NEW = 134
    DELETE = 135
    SIZEOF = 136
    LAMBDA = 144

    # Expressions that libclang calls unexposed, and the adapter tells apart.
    IMPLICIT_CAST = 190
    OR_ELSE = 191  # `a ?: b`
    DESIGNATION = 192
    VA_ARG = 193
    OFFSETOF = 194
    CHOOSE = 195
    ATOMIC = 196
    IMPLIED = 197  # not written: a default argument, or the zero of `T()`
    AWAIT = 198  # a suspension point: the awaiter, and its calls of `await_ready` and `await_suspend`

    ATTRIBUTED = 200
    LABEL = 201
    BLOCK = 202
    CASE = 203
    DEFAULT = 204
    IF = 205
    SWITCH = 206
    WHILE = 207
    DO = 208
    FOR = 209
    GOTO = 210
    COMPUTED_GOTO = 211
    CONTINUE = 212
    BREAK = 213
    RETURN = 214
    ASSEMBLY = 215
    TRY = 224
    RANGE_FOR = 225
    EMPTY = 230
    DECLARATIONS = 231

    # Statements that libclang does not tell from an attributed one.
    COROUTINE = 290  # a function's body, and all that Clang writes around it
    CO_RETURN = 291

    ATTRIBUTE = 400
    ASM_LABEL = 407
    FRIEND = 603


KINDS = {
    **{kind.value: kind for kind in Kind},
    4: Kind.STRUCT,  # a class
    123: Kind.NULLPTR,  # `__null`
    **dict.fromkeys((124, 126, 127, 128, 280), Kind.CAST),
    **dict.fromkeys((143, 153, 154), Kind.SIZEOF),  # `sizeof...`, concepts and `requires`: constants all
    155: Kind.INITIALISER_LIST,  # in parentheses
}
FUNCTIONS = frozenset({Kind.FUNCTION, Kind.METHOD, Kind.CONSTRUCTOR, Kind.DESTRUCTOR, Kind.CONVERSION})
RECORDS = frozenset({Kind.STRUCT, Kind.UNION})
DECLARATIONS = range(1, 40)
EXPRESSIONS = range(100, 200)
CODE = range(100, 350)  # expressions and statements
EFFECTS = frozenset({Kind.CALL, Kind.NEW, Kind.DELETE, Kind.THROW})
CODELESS = frozenset(
    {
        *(5, Kind.FIELD, Kind.ENUMERATOR, Kind.PARAMETER),  # an enumeration; defaults are read where they are used
        *(Kind.TYPEDEF, 27, 28, 29, 33, 34, 35, 36, 39),  # templates' parameters, aliases, `using` and `public:`
        *range(40, 51),  # references to declarations
        *range(400, 500),  # attributes
        *(600, 601, 602, 604),  # `import`, alias templates, static assertions and concepts
    }
)
"""The kinds that are known to define nothing that runs."""

UNARY_OPERATORS = ("", "x++", "x--", "++x", "--x", "&", "*", "+", "-", "~", "!", "real", "imag", "extension", "await")
BINARY_OPERATORS = (
    *("", ".*", "->*", "*", "/", "%", "+", "-", "<<", ">>", "<=>", "<", ">", "<=", ">=", "==", "!="),
    *("&", "^", "|", "&&", "||", "=", "*=", "/=", "%=", "+=", "-=", "<<=", ">>=", "&=", "^=", "|=", ","),
)

PUBLIC = 1  # an access specifier
