"""The standard tags and message types that matchproof reads or writes, by their FIX names."""

from typing import Final

AVG_PX: Final = 6
BEGIN_SEQ_NO: Final = 7
BEGIN_STRING: Final = 8
BODY_LENGTH: Final = 9
CHECK_SUM: Final = 10
CL_ORD_ID: Final = 11
CUM_QTY: Final = 14
END_SEQ_NO: Final = 16
EXEC_ID: Final = 17
EXEC_TRANS_TYPE: Final = 20
LAST_PX: Final = 31
LAST_QTY: Final = 32
MSG_SEQ_NUM: Final = 34
MSG_TYPE: Final = 35
NEW_SEQ_NO: Final = 36
ORDER_ID: Final = 37
ORDER_QTY: Final = 38
ORD_STATUS: Final = 39
ORD_TYPE: Final = 40
ORIG_CL_ORD_ID: Final = 41
POSS_DUP_FLAG: Final = 43
PRICE: Final = 44
REF_SEQ_NUM: Final = 45
SENDER_COMP_ID: Final = 49
SENDING_TIME: Final = 52
SIDE: Final = 54
SYMBOL: Final = 55
TARGET_COMP_ID: Final = 56
TARGET_SUB_ID: Final = 57
TEXT: Final = 58
TRANSACT_TIME: Final = 60
RAW_DATA_LENGTH: Final = 95
RAW_DATA: Final = 96
POSS_RESEND: Final = 97
ENCRYPT_METHOD: Final = 98
CXL_REJ_REASON: Final = 102
ORD_REJ_REASON: Final = 103
HEART_BT_INT: Final = 108
TEST_REQ_ID: Final = 112
ON_BEHALF_OF_COMP_ID: Final = 115
ORIG_SENDING_TIME: Final = 122
GAP_FILL_FLAG: Final = 123
RESET_SEQ_NUM_FLAG: Final = 141
EXEC_TYPE: Final = 150
LEAVES_QTY: Final = 151
SECURITY_TRADING_STATUS: Final = 326
TRAD_SES_STATUS: Final = 340
REF_TAG_ID: Final = 371
REF_MSG_TYPE: Final = 372
SESSION_REJECT_REASON: Final = 373
EXEC_RESTATEMENT_REASON: Final = 378
BUSINESS_REJECT_REF_ID: Final = 379
BUSINESS_REJECT_REASON: Final = 380
CXL_REJ_RESPONSE_TO: Final = 434
MASS_CANCEL_REQUEST_TYPE: Final = 530
MASS_CANCEL_RESPONSE: Final = 531
MASS_CANCEL_REJECT_REASON: Final = 532
TOTAL_AFFECTED_ORDERS: Final = 533
USERNAME: Final = 553
PASSWORD: Final = 554
WORKING_INDICATOR: Final = 636
NEXT_EXPECTED_MSG_SEQ_NUM: Final = 789
LAST_LIQUIDITY_IND: Final = 851
TRD_MATCH_ID: Final = 880
NEW_PASSWORD: Final = 925

# The optional header tags that a user may set. An acceptor refuses them among the body's.
ROUTING: Final = frozenset({50, TARGET_SUB_ID, 142, 143})
ON_BEHALF: Final = frozenset({ON_BEHALF_OF_COMP_ID, 116, 128, 129, 144, 145})
# Those that matchproof sets itself.
OUR_OWN: Final = frozenset(
    {8, 9, 10, 11, 34, 35, 37, 38, 40, 41, 43, 44, 49, 52, 54, 55, 56, 60, 97, 122}
)
# Those that most execution reports add.
ON_REPORTS: Final = frozenset({6, 14, 17, 20, 31, 32, 39, 150, 151})
SECRET: Final = frozenset({RAW_DATA, PASSWORD, NEW_PASSWORD})

VERSIONS: Final = ("FIX.4.2", "FIX.4.4")

HEARTBEAT: Final = "0"
TEST_REQUEST: Final = "1"
RESEND_REQUEST: Final = "2"
REJECT: Final = "3"
SEQUENCE_RESET: Final = "4"
LOGOUT: Final = "5"
EXECUTION_REPORT: Final = "8"
CANCEL_REJECT: Final = "9"
LOGON: Final = "A"
NEW_ORDER: Final = "D"
CANCEL_REQUEST: Final = "F"
REPLACE_REQUEST: Final = "G"
BUSINESS_REJECT: Final = "j"
SECURITY_STATUS: Final = "f"
SESSION_STATUS: Final = "h"
MASS_CANCEL_REQUEST: Final = "q"
MASS_CANCEL_REPORT: Final = "r"

# A gap fill stands for these when they are asked for again.
NEVER_RESENT: Final = frozenset(
    {HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, SEQUENCE_RESET, LOGOUT, LOGON}
)
REQUESTS: Final = frozenset({NEW_ORDER, CANCEL_REQUEST, REPLACE_REQUEST})
REPORTS: Final = frozenset({EXECUTION_REPORT, CANCEL_REJECT, REJECT, BUSINESS_REJECT})
NEWS: Final = frozenset({SECURITY_STATUS, SESSION_STATUS, MASS_CANCEL_REQUEST, MASS_CANCEL_REPORT})

# Values of OrdType (40).
MARKET: Final = "1"
LIMIT: Final = "2"
# Values of Side (54).
BUYS: Final = frozenset("13")
SELLS: Final = frozenset("2456")
