import type { TransferReport } from '../../wechat/pay/v3/transfers.js';
import { differencesIn } from '../ledger/mismatch.js';
import type { TransferRecord } from './record.js';

/** How WeChat's transfer under our number differs from ours, in words. Empty if it is ours. */
export function differencesFrom(transfer: TransferRecord, report: TransferReport): string {
  const isKnown = transfer.transfer_id === report.transferId;
  return differencesIn({
    merchant: [report.mchId, transfer.mch_id],
    amount: [report.amount, transfer.amount],
    // A query may leave the payee out, and then only WeChat's own number shows whose transfer it is.
    openid: [report.openid ?? (isKnown ? transfer.openid : 'none'), transfer.openid],
    remark: [isKnown ? transfer.remark : (report.remark ?? transfer.remark), transfer.remark],
    'app id': [report.appId ?? transfer.app_id, transfer.app_id],
    transfer_bill_no: [report.transferId, transfer.transfer_id ?? report.transferId],
  });
}

export const lacksOnlyPayee = (transfer: TransferRecord, report: TransferReport): boolean =>
  !report.openid && !differencesFrom(transfer, { ...report, openid: transfer.openid });
