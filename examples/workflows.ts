// Written by `fse types`. Change the workflow files, and run it again.

export type Workflows = {
  /**
   * Client onboarding
   *
   * Screens a new client and opens their account.
   * Sales has **30 seconds** to take an application back.
   */
  'client-onboarding': {
    type: 'Client';
    states:
      | 'application'
      | 'cooling-off'
      | 'screening'
      | 'due-diligence'
      | 'opening'
      | 'active'
      | 'declined';
    start: Record<string, never>;
    events: {
      /** Apply */
      apply: {
        /** Company */
        company: string;
        /** Country code */
        country?: string | null;
      };
      /** Undo */
      undo: Record<string, never>;
      /** Proceed now */
      proceed: Record<string, never>;
      /** Clear */
      clear: Record<string, never>;
      /** Decline */
      decline: {
        /** Reason */
        reason?: string | null;
      };
    };
    variables: {
      account?: string;
      /** Company */
      company?: string;
      /** Country code */
      country?: string;
      /** Reason */
      reason?: string;
      [name: string]: string | undefined;
    };
    actions: {
      screenClient: [$company: string, $country: string];
      openAccount: [$BOID: string, $company: string];
    };
  };
  /**
   * Invoice approval
   *
   * Takes an invoice from **draft** to paid. Above 10,000 the CFO decides.
   */
  'invoice-approval': {
    type: 'Invoice';
    states:
      | 'draft'
      | 'open'
      | 'review'
      | 'assigned'
      | 'board'
      | 'paying'
      | 'stuck'
      | 'paid'
      | 'expired';
    start: Record<string, never>;
    events: {
      /**
       * Submit
       *
       * Sends it for approval.
       */
      submit: {
        /** Amount */
        amount: number | string;
        /** Supplier */
        supplier?: string | null;
        /**
         * Approver
         *
         * Leave it empty for any manager.
         */
        approver?: string | null;
      };
      /** Withdraw */
      withdraw: Record<string, never>;
      /** Approve */
      approve: Record<string, never>;
      /** Try again */
      again: Record<string, never>;
    };
    variables: {
      /** Amount */
      amount?: string;
      /**
       * Approver
       *
       * Leave it empty for any manager.
       */
      approver?: string;
      receipt?: string;
      submitter?: string;
      /** Supplier */
      supplier?: string;
    };
    actions: {
      remind: [argument1: string, $BOID: string];
      pay: [$BOID: string, $amount: string];
    };
  };
  /**
   * Invoice dispute
   *
   * Settles a disagreement with the supplier, beside the invoice's approval.
   */
  'invoice-dispute': {
    type: 'Invoice';
    states: 'raised' | 'negotiating' | 'waiting' | 'escalated' | 'settled' | 'dropped';
    start: Record<string, never>;
    events: {
      /** Contact supplier */
      contact: {
        /** What is wrong */
        reason: string;
      };
      /** Drop dispute */
      drop: Record<string, never>;
      /** Credit note received */
      credit: {
        /** Credited amount */
        amount: number | string;
      };
      /** Accept the invoice */
      accept: Record<string, never>;
    };
    variables: {
      credit?: string;
      /** What is wrong */
      reason?: string;
      ticket?: string;
    };
    actions: {
      notifySupplier: [$BOID: string, $reason: string];
      remind: [argument1: string, $BOID: string];
    };
  };
  /** Legal review */
  'legal-review': {
    type: 'Order';
    states: 'reviewing' | 'cleared' | 'rejected';
    start: never;
    events: {
      /** Clear */
      clear: Record<string, never>;
      /** Reject */
      reject: {
        /** Reason */
        reason: string;
      };
    };
    variables: {
      amount?: string;
      /** Reason */
      reason?: string;
    };
    actions: Record<never, never>;
  };
  /**
   * Purchase
   *
   * Has an order cleared while suppliers quote for it, and takes the best of at least two quotes.
   */
  purchase: {
    type: 'Order';
    states: 'checks' | 'ordered' | 'dropped';
    start: {
      /** Amount */
      amount: number | string;
      /** Suppliers */
      suppliers: readonly (string | number)[];
    };
    events: Record<never, never>;
    variables: {
      /** Amount */
      amount?: string;
      best?: string;
      legal?: string;
      quotes?: string;
      supplier?: string;
      /** Suppliers */
      suppliers?: string;
    };
    actions: Record<never, never>;
  };
  /** Quote */
  quote: {
    type: 'Order';
    states: 'asked' | 'quoted' | 'declined';
    start: never;
    events: {
      /** Enter the quote */
      enter: {
        /** Price */
        price: number | string;
      };
      /** The supplier declines */
      decline: Record<string, never>;
    };
    variables: {
      /** Supplier */
      item?: string;
      /** Price */
      price?: string;
    };
    actions: Record<never, never>;
  };
};
